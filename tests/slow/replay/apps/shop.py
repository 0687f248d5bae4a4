"""A shop's stock in Flask-Admin: Bootstrap, Select2 and forms in dialogs. Usage: shop.py FOLDER PORT."""

import sys
from pathlib import Path

from flask import Flask
from flask_admin import Admin
from flask_admin.contrib.sqla import ModelView
from flask_babel import Babel
from flask_sqlalchemy import SQLAlchemy
from werkzeug.serving import make_server

FOLDER = Path(sys.argv[1])
app = Flask(__name__)
app.config |= {"SECRET_KEY": "test", "SQLALCHEMY_DATABASE_URI": f"sqlite:///{FOLDER / 'app.sqlite'}"}
db = SQLAlchemy(app)
Babel(app)


class Supplier(db.Model):
    id = db.Column(db.Integer, primary_key=True)
    name = db.Column(db.String(60), nullable=False, unique=True)
    city = db.Column(db.String(60))

    def __str__(self):
        return self.name


class Product(db.Model):
    id = db.Column(db.Integer, primary_key=True)
    name = db.Column(db.String(60), nullable=False, unique=True)
    stock = db.Column(db.Integer, nullable=False)
    supplier_id = db.Column(db.ForeignKey(Supplier.id), nullable=False)
    supplier = db.relationship(Supplier)


class InDialogs(ModelView):
    edit_modal = True


admin = Admin(app, name="Shop")
admin.add_view(ModelView(Product, db))
admin.add_view(InDialogs(Supplier, db))

with app.app_context():
    db.create_all()
    if not Supplier.query.count():
        db.session.add_all(Supplier(name=name) for name in ("Alder", "Birch", "Cedar", "Damson", "Elm", "Elm Row"))
        db.session.commit()

server = make_server("127.0.0.1", int(sys.argv[2]), app, threaded=True)
print(server.server_port, flush=True)
server.serve_forever()
