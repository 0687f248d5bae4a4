"""Which names say that a control sends, pays, deletes or submits."""

import re
from functools import lru_cache

from ...events.text import clean, normalize

SUBMIT, DIALOG, UPLOAD = "submit", "dialog", "upload"

# Whole words; an underscore joins the words of a phrase.
_WORDS = {
    "send": """send resend reply forward invite share publish tweet post_comment post_reply post_now
        senden absenden versenden abschicken verschicken antworten weiterleiten veröffentlichen
        envoyer envoyez renvoyer répondre publier partager enviar envía envíe reenviar responder publicar
        invia inviare rispondi pubblica verzenden verzend versturen verstuur skicka lähetä wyślij odeslat
        gönder kirim gửi отправить отправь опубликовать надіслати αποστολή إرسال أرسل שלח भेजें""",
    "pay": """pay buy purchase checkout check_out donate transfer withdraw refund subscribe book_now order_now
        bezahlen zahlen kaufen bestellen überweisen buchen payer payez acheter commander
        pagar paga pague comprar compra realizar_pedido finalizar_pedido pagare acquista ordina
        betalen betaal kopen afrekenen betala köp maksa zapłać kup kupuję zamawiam zaplatit koupit
        öde sat\u0131n_al
        bayar beli thanh_toán оплатить купить заказать сплатити πληρωμή ادفع شراء שלם भुगतान""",
    "delete": """delete remove erase destroy discard trash purge wipe revoke deactivate terminate unsubscribe
        löschen loeschen entfernen verwerfen kündigen supprimer supprimez effacer eliminar elimina borrar
        excluir apagar remover cancella rimuovi verwijderen verwijder radera ta_bort slet slett poista usuń
        smazat odstranit sil hapus xóa удалить видалити διαγραφή حذف מחק हटाएं""",
    SUBMIT: """submit resubmit save confirm approve register sign_up
        einreichen speichern bestätigen übermitteln registrieren soumettre enregistrer valider confirmer
        guardar confirmar salvar submeter salva conferma indienen opslaan bevestigen spara tallenna zapisz
        zatwierdź potwierdź uložit potvrdit kaydet onayla simpan сохранить подтвердить зберегти υποβολή
        تأكيد حفظ שמור सबमिट""",
}
# Scripts that put no space between words, or join endings to them.
_PARTS = {
    "send": "发送 發送 傳送 发布 送信 投稿 보내기 전송 ส่ง",
    "pay": "支付 付款 购买 購買 下单 结算 支払 購入 注文する 注文を確定 결제 구매 주문하기 ชำระ",
    "delete": "删除 刪除 移除 削除 消去 삭제 ลบ",
    SUBMIT: "提交 确认 確認 保存 送出 提出 確定 登録 제출 저장 ยืนยัน",
}
# Words that are verbs only in some company: "Place your order", but not "Order history" or "Post code".
_PHRASES = {
    "send": r"^ post $",
    "pay": r" (place|complete|confirm|submit|finish|make) (\w+ ){0,2}(order|payment|booking) |^ (order|book) $",
    "delete": r" (cancel|close) (\w+ ){0,2}(order|account|subscription|booking) ",
    SUBMIT: r"^ apply( now)? $",
}
KINDS = (*_WORDS, UPLOAD, DIALOG)

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_WORD = re.compile(r"\d+|[^\W\d_]+")


def _spaced(text: str) -> str:
    return f" {' '.join(_WORD.findall(normalize(text)))} "


_PATTERNS = {
    kind: re.compile(
        "|".join([*map(re.escape, [*map(_spaced, words.split()), *normalize(_PARTS[kind]).split()]), _PHRASES[kind]])
    )
    for kind, words in _WORDS.items()
}


@lru_cache(4096)
def kinds_in(name: str) -> frozenset[str]:
    """The permissions that a control of this name needs."""
    name = clean(name, 10_000).replace("\u200c", "").replace("\u200d", "")
    forms = {_spaced(name), _spaced(_CAMEL.sub(" ", name))}
    return frozenset(kind for kind, pattern in _PATTERNS.items() if any(map(pattern.search, forms)))


def kinds_of_key(key: str) -> frozenset[str]:
    """Only the keys that move about or cancel need no permission: a page can bind anything to a shortcut."""
    if re.fullmatch(r"(Shift\+)?(Tab|Escape|Home|End|Page\w+|Arrow\w+)", key):
        return frozenset()
    return frozenset({"delete" if key.endswith(("Delete", "Backspace")) else SUBMIT})
