"""The words of order files in English, Portuguese, Spanish, German and French.

Each is in the form that `key` gives: lower case, run together, with no accents and no small words.
"""

from functools import lru_cache
from typing import TypeVar

from sawplan.cutting import Grain
from sawplan.formats.orders.cells import words
from sawplan.settings import Column, Unit

T = TypeVar("T")

_SMALL_WORDS = frozenset({"of", "de", "do", "da", "del", "du", "des", "d", "la"})


@lru_cache(maxsize=1024)
def key(text: str) -> str:
    found = words(text[:200])
    return "".join([word for word in found if word not in _SMALL_WORDS] or found)


def _meanings(spellings: dict[T, str]) -> dict[str, T]:
    return {word: meaning for meaning, listed in spellings.items() for word in listed.split()}


HEADINGS: dict[str, Column] = _meanings(
    {
        "order": "order salesorder pedido ordem encomenda orden auftrag auftrags bestellung bestell commande",
        "line": "line orderline linha linea zeile zeilen ligne",
        "material": "material materialcode mat codigomaterial werkstoff materiau matiere materiel",
        "length": "length len comprimento compr comp largo longitud lange laenge longueur long",
        "width": "width wid largura larg ancho anchura breite largeur",
        "height": "height altura alt alto hohe hoehe hauteur",
        "quantity": "quantity qty qnty quant quantidade qtd qtde qde cantidad cant anzahl anz menge "
        "stuckzahl stueckzahl quantite qte nombrepieces",
        "due": "due duedate duetime dueat dueby deadline delivery deliverydate dataentrega dtentrega entrega "
        "prazo prazoentrega fechaentrega plazo liefertermin lieferdatum termin datelivraison livraison "
        "echeance dateecheance delai",
        "priority": "priority prio prioridade prioridad prioritat prioritaet priorite",
        "grain": "grain graindirection veio sentidoveio fibra veta sentidoveta maserung maserrichtung "
        "faserrichtung fil sensfil veinage",
        "can_rotate": "canrotate rotate rotatable allowrotation rotation girar podegirar rotacionar rotacao "
        "rotar puedegirar rotacion drehbar drehen pivoter tourner",
        "customer": "customer customername client cliente nomecliente nombrecliente kunde kundenname "
        "nomclient",
        "enabled": "enabled active ativo habilitado activo aktiv aktiviert actif",
        "unit": "unit uom unidade unidad einheit unite",
        "arrives": "arrives arrival chegada llegada eingang arrivee",
    }
)
LOOSE_HEADINGS: dict[str, Column] = _meanings(
    {
        "order": "job po so op",
        "line": "item pos position positions posicao posicion poste",
        "material": "board chapa tablero platte panneau",
        "length": "l",
        "width": "w b",
        "height": "h",
        "quantity": "count pieces pcs amount q pecas piezas unidades stuck stueck stk nb nombre",
        "due": "vencimento vencimiento fallig faellig",
    }
)
"""These can mean other things, so they count only where no heading above holds the field."""

SPANISH_SIZES = frozenset({"largo", "longitud", "ancho", "anchura", "alto"})
NUMBERING = frozenset({"no", "n", "o", "nr", "num", "number", "numero", "nummer", "id"})
PART_WORDS = frozenset({"part", "cut", "cutting", "peca", "pieza", "piece", "corte"})
COUNT_UNITS = frozenset(
    {"pcs", "pc", "pieces", "ea", "un", "und", "pecas", "uds", "piezas", "stk", "stuck", "x"}
)

UNITS: dict[str, Unit] = _meanings(
    {
        "mm": "mm millimetre millimetres millimeter millimeters milimetros",
        "cm": "cm centimetre centimetres centimeter centimeters centimetros zentimeter",
        "m": "m metre metres meter meters metros",
        "in": "in inch inches pol polegadas pulg pulgadas zoll po pouces",
    }
)
FLAGS: dict[str, bool] = _meanings(
    {
        True: "1 true t yes y x on sim s verdadeiro si verdadero ja j wahr oui vrai",
        False: "0 false f no n off nao falso nein falsch non faux",
    }
)
GRAINS: dict[str, Grain] = _meanings(
    {
        "none": "none free any nograin nenhum sem semveio livre ninguna ninguno sin sinveta libre keine ohne "
        "aucun sans",
        "length": "length l lengthwise along long horizontal comprimento longitudinal largo lange laenge "
        "langs laengs longueur",
        "width": "width w 2 widthwise across cross vertical largura transversal ancho breite quer largeur "
        "travers",
    }
)
TOTALS = frozenset(
    """total totals grandtotal subtotal sum totais totalgeral soma totales totalgeneral suma summe gesamt
    gesamtsumme zwischensumme totaux soustotal somme""".split()  # noqa: SIM905
)
MONTHS: dict[str, int] = _meanings(
    {
        1: "jan january janeiro ene enero januar janv janvier",
        2: "feb february fev fevereiro febrero februar fevr fevrier",
        3: "mar march marco marzo mrz marz mars",
        4: "apr april abr abril avr avril",
        5: "may mai maio mayo",
        6: "jun june junho junio juni juin",
        7: "jul july julho julio juli juil juillet",
        8: "aug august ago agosto aout",
        9: "sep sept september set setembro septiembre septembre",
        10: "oct october out outubro octubre okt oktober octobre",
        11: "nov november novembro noviembre novembre",
        12: "dec december dez dezembro dic diciembre dezember decembre",
    }
)
