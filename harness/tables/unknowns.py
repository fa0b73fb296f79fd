"""What people write in place of a number that is not known."""

import re
import unicodedata


def folded(text: str) -> str:
    """Text without case or accents.

    >>> folded("Oluş Zamanı")
    'olus zamani'
    """
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


# Without spaces or signs, so that n/a, N.A. and <NA> are one. A * stands for any ending.
_WORDS = (
    "na nan nat nd nr nc ns sd si ka ni null nil none nodata novalue missing blank empty void "
    "unk unkn unknown undef undefined undetermined unavailable unspecified notavailable notknown "
    "notdetermined notreported notgiven notcomputed notcalculated "
    "desconoc* desconhec* desconegu* sindato* sininformacion semdado* nodisponible nodeterminad* "
    "naodisponivel indetermin* inconnu* nondetermin* nondisponib* nonrenseigne* manquant* "
    "sconosciut* ignot* mancante nonnot* necunoscut* unbekannt unbestimmt keineangabe* fehlt "
    "onbekend okand ukjent ukendt oþekkt* tuntematon teadmata nezinom* nezinam* nieznan* brak* "
    "neznam* neznan* nepoznat* ismeretlen bilinmiyor bilinmeyen belirsiz yok namelum panjohur* "
    "tidakdiketahui tidakada hindialam khongro khongxacdinh haijulikani "
    "不明 不詳 不详 未知 未定 なし 無 无 미상 불명 없음 неизвестн* нет нетданных нд невідом* "
    "αγνωστ* نامشخص نامعلوم غيرمعروف مجهول לאידוע"
)
_UNKNOWN = re.compile("|".join(["", *folded(_WORDS).replace("*", ".{0,6}").split()]))
_SIGNS = re.compile(r"[-\s.?/\\_*<>()\[\]#–—―ー]")


def means_unknown(text: str) -> bool:
    """Whether a field is blank, a dash, or a usual word for "unknown".

    >>> [means_unknown(word) for word in ("n.d.", "Okänd", "不明", "***", "big")]
    [True, True, True, True, False]
    """
    return _UNKNOWN.fullmatch(_SIGNS.sub("", folded(text))) is not None


def is_foreign_word(text: str) -> bool:
    """Whether it is a word in a script other than the Latin, and so no mistyped number."""
    letters = [letter for letter in text if letter.isalpha()]
    latin = any("LATIN" in unicodedata.name(letter, "") for letter in letters)
    return len(letters) > 1 and not latin and not any(map(str.isnumeric, text))
