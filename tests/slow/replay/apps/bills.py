"""I Hate Money, with four people and six bills of one date. Usage: bills.py FOLDER PORT"""

import sys
from datetime import date

from ihatemoney.currency_convertor import CurrencyConverter
from ihatemoney.models import Bill, Person, Project, db
from ihatemoney.run import create_app
from werkzeug.security import generate_password_hash
from werkzeug.serving import make_server


class Settings:
    SQLALCHEMY_DATABASE_URI = f"sqlite:///{sys.argv[1]}/app.sqlite"
    SECRET_KEY = "only for tests"
    SESSION_COOKIE_SECURE = RATELIMIT_ENABLED = False


# It would ask the internet.
CurrencyConverter.get_rates = lambda self: {"XXX": 1.0, "EUR": 1.0}
app = create_app(Settings())
with app.app_context():
    secret = generate_password_hash("opensesame")
    flat = Project(id="flat", name="flat", password=secret, contact_email="a@flat.test", default_currency="XXX")
    people = [Person(name=name, project=flat) for name in ("Ann", "Bob", "Cyd", "Dee")]
    db.session.add_all([flat, *people])
    db.session.commit()
    for what in ("Rent", "Soap", "Bread", "Lamp", "Paint", "Seeds"):
        db.session.add(Bill(10, date(2026, 5, 1), owers=people, payer_id=1, project_default_currency="XXX", what=what))
    db.session.commit()

server = make_server("127.0.0.1", int(sys.argv[2]), app, threaded=True)
print(server.server_port, flush=True)
server.serve_forever()
