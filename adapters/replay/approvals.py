"""The plans that the user has let agents run. An agent names one, and never supplies it."""

import hashlib
import hmac

import msgspec
from msgspec import Struct

from ...events.errors import DayfoldError
from ...events.text import clean
from ...projections.routines.plans.plan import Plan, load_plan
from ..system.folders import replay_folder
from ..system.loopback import kept_secret
from .sheets import create_private


class Approval(Struct):
    # The plan's JSON.
    plan: str
    allow: list[str]
    # The optional steps that are taken, those that are left out, and those that are Enter.
    include: list[int]
    skip: list[int]
    enter: list[int]


class _Signed(Struct):
    approval: Approval
    signature: str


def _signature(plan_id: str, approval: Approval) -> str:
    key = kept_secret(replay_folder("approval-key")).encode()
    return hmac.new(key, msgspec.json.encode((plan_id, approval)), "sha256").hexdigest()


def _name(plan_id: str) -> str:
    return f"{hashlib.sha256(plan_id.encode(errors='replace')).hexdigest()[:16]}.json"


def approve(plan: Plan, approval: Approval) -> None:
    revoke(plan.id)
    (folder := replay_folder("approved")).mkdir(parents=True, exist_ok=True, mode=0o700)
    create_private(
        folder / _name(plan.id), msgspec.json.encode(_Signed(approval, _signature(plan.id, approval))).decode()
    )


def revoke(plan_id: str) -> bool:
    existed = is_approved(plan_id)
    (replay_folder("approved") / _name(plan_id)).unlink(missing_ok=True)
    return existed


def is_approved(plan_id: str) -> bool:
    return (replay_folder("approved") / _name(plan_id)).exists()


def approved(plan_id: str) -> tuple[Plan, Approval]:
    cure = f"only the user can, by running `dayfold replay {clean(plan_id, 80)} --approve` in a terminal"
    if not is_approved(plan_id):
        raise DayfoldError(f"this routine is not approved; {cure}")
    try:
        signed = msgspec.json.decode((replay_folder("approved") / _name(plan_id)).read_bytes(), type=_Signed)
    except (msgspec.DecodeError, UnicodeError):
        signed = None
    if not signed or not hmac.compare_digest(signed.signature.encode(), _signature(plan_id, signed.approval).encode()):
        raise DayfoldError(f"the plan was altered after its approval, and must be approved again; {cure}")
    return load_plan(signed.approval.plan), signed.approval
