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
    "anhysbys ezezagun* descon* ukendt okend* ukjend onbepaald neurcen* nezjisten* nezisten* "
    "nedeterminat* nedostupn* nenustatyt* maaramata belirtilmemis hesaplanamadi anaithnid "
    "mhuxmaghruf nomalum belgisiz takdiketahui tiada walangdata dialam ignotum nekonata "
    "pending tbd enrevision pendiente "
    "不明 不詳 不详 未知 未定 なし 無 无 미상 불명 없음 неизвестн* нет нетданных нд невідом* "
    "αγνωστ* نامشخص نامعلوم غيرمعروف مجهول לאידוע"
)
_UNKNOWN = re.compile("|".join(["", *folded(_WORDS).replace("*", ".{0,6}").split()]))
_DENIAL = re.compile(
    r"(no[nt]?|nao|ne[m]?|ni[ec]?|niet|nicht|nije|nu|ei|ej|inte|ikke|ekki|ingen|geen|keine?|ohne|"
    r"sin|sem|sense|senza|sans|pas|bez|brak|nincs|tidak|belum|tak|hindi|khong|without)[ _][a-z]"
)
_SIGNS = re.compile(r"[-\s.?/\\_*<>()\[\]#–—―ー]")


def means_unknown(text: str) -> bool:
    """Whether a field is blank, a dash, or a usual word for "unknown".

    >>> [means_unknown(word) for word in ("n.d.", "Okänd", "不明", "***", "big")]
    [True, True, True, True, False]
    """
    is_null = text.lower() == "\\n"  # as databases export it
    return is_null or _UNKNOWN.fullmatch(_SIGNS.sub("", folded(text))) is not None


def may_mean_unknown(text: str) -> bool:
    """Whether it is a denial, or has letters that English lacks, and so is no mistyped number.

    >>> [may_mean_unknown(words) for words in ("no calculable", "ไม่ทราบ", "4.x", "oops")]
    [True, True, False, False]
    """
    letters = "".join(filter(str.isalpha, text))
    if len(letters) < 2 or any(map(str.isnumeric, text)):
        return False
    return not letters.isascii() or _DENIAL.match(text.lower()) is not None
