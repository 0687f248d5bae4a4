"""What a phone's recorder gives in place of a title."""

from .urls.lazy_regex import regex

# The class of an Android activity that is up only during a call.
CALL_SCREEN = regex(
    r"\w{0,30}(?:(?<!Missed)(?<!Pre)(?<!Post)(?<!New)Call|Vo[iI][pP]|ZmConf|Conference|InMeeting)(?:Screen|UI|Ui)?"
    r"Activity\w{0,8}|InCall(?:Screen|UI)|ConfActivityNormal"
)
