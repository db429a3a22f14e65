"""The words of order files in English, Portuguese, Spanish, German and French.

Each is in the form that `key` gives: lower case, run together, with no accents and no small words.
"""

from functools import lru_cache
from typing import Literal, TypeVar

from sawplan.formats.orders.cells import words
from sawplan.settings import Column, Unit

T = TypeVar("T")

Direction = Literal[
    "none", "along", "across", "length", "width", "height", "depth", "horizontal", "vertical", "short"
]  # fmt: skip


def _set(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


def _meanings(spellings: dict[T, str]) -> dict[str, T]:
    return {word: meaning for meaning, listed in spellings.items() for word in listed.split()}


SMALL_WORDS = _set("of de do da del du des d la")


@lru_cache(maxsize=1024)
def key(text: str) -> str:
    found = words(text[:200])
    return "".join([word for word in found if word not in SMALL_WORDS] or found)


# Whole headings.

HEADINGS: dict[str, Column] = _meanings(
    {
        "order": "order salesorder pedido ordem encomenda orden auftrag auftrags bestellung bestell commande",
        "line": "line orderline linha linea zeile zeilen ligne",
        "material": "material materialcode mat codigomaterial werkstoff materiau matiere materiel",
        "length": "length len comprimento compr comp largo longitud lange laenge longueur long",
        "width": "width wid breadth largura larg ancho anch anchura breite largeur",
        "height": "height altura alt alto hohe hoehe hauteur",
        "quantity": "quantity qty qnty quant quantidade qtd qtde qde cantidad cant anzahl anz menge "
        "stuckzahl stueckzahl quantite qte nombrepieces",
        "due": "due duedate duetime dueat dueby deadline delivery deliverydate dataentrega dtentrega "
        "entrega prazo prazoentrega fechaentrega plazo liefertermin lieferdatum termin datelivraison "
        "livraison echeance dateecheance delai",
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
        "quantity": "count pieces pcs amount q pecas piezas unidades stuck stueck stk stck nb nombre "
        "howmany nos",
        "due": "vencimento vencimiento fallig faellig",
    }
)
"""These can mean other things, so they yield to the headings above."""
POSSIBLE_HEADINGS: dict[str, Column] = _meanings(
    {
        "length": "longside lenx sidea ladomaior ladomayor ladoa langeseite seitea massa grandcote cotea",
        "width": "shortside leny sideb ladomenor ladob kurzeseite seiteb massb petitcote coteb base br",
        "depth": "lenz",
        "quantity": "ordered required needed units parts panels off pc ea each uds ud und unid un pzs pzas "
        "pza teile bestellt bedarf st unites nbre nbr pedidas pedidos solicitado solicitadas sets times "
        "multiplier repeticoes repeticiones vezes veces mal fois",
        "thickness": "t th d e s z mm gr bitola",
        "material": "sheet sheetgood sheetgoods substrate core species wood timber placa madeira madera "
        "holz holzart tragerplatte traegerplatte essence bois support stock painel materiaprima "
        "matierepremiere tragermaterial traegermaterial",
        "grain": "orientation direction texture orientacao sentido direcao textura orientacion direccion "
        "richtung ausrichtung struktur laufrichtung sens",
        "cannot_rotate": "fixed locked lock fixo fixa travado fijo fija bloqueado fest gesperrt fixe bloque",
        "enabled": "include included incluir incluido einbeziehen inclure inclus",
        "unit": "um me unitmeasure sizeunit unidademedida unidadmedida masseinheit unitemesure",
    }
)
"""These count only where the values under them agree."""
DESCRIPTIONS = _set(
    "description desc partdescription itemname itemdescription descricao descricaopeca descripcion "
    "descripcionpieza beschreibung descriptionpiece designationpiece intitule"
)
PART_HEADINGS = (
    _set(
        "partname piecename panelname nomepeca nombrepieza teilename teilname bauteilname nompiece "
        "teilebezeichnung teilbezeichnung bauteilbezeichnung"
    ),
    _set(
        "part piece peca pieza teil bauteil werkstuck component componente composant element elemento panel"
    ),
    _set(
        "name label designation nome etiqueta designacao funcao denominacion bezeichnung benennung etikett "
        "nom libelle etiquette"
    ),
    DESCRIPTIONS,
    _set("partno partnumber partid partcode npeca codigopeca npieza teilenr teilenummer npiece repere"),
)
"""The likeliest first."""
NOTES = _set(
    "note notes remark remarks comment comments memo instructions obs observacao observacoes nota notas "
    "comentario comentarios complemento observacion observaciones bemerkung bemerkungen anmerkung "
    "anmerkungen notiz notizen hinweis hinweise kommentar remarque remarques commentaire commentaires "
    "observation observations"
)

# The words of longer headings.

FIELD_WORDS: dict[str, Column] = _meanings(
    {
        "length": "length lengths lenght len lgth lng lg comprimento compr comp largo longitud lange laenge "
        "longueur long",
        "width": "width widths widht wid wdth wide breadth largura larg ancho anch anchura breite largeur",
        "height": "height hgt ht high altura alt alto hohe hoehe hauteur haut",
        "depth": "depth deep profundidade prof profundidad fondo tiefe profondeur",
        "thickness": "thickness thick thk thkns gauge caliper espessura espess esp espesor grosor grueso "
        "calibre dicke starke staerke epaisseur ep epais epaiss",
        "size": "size sizes dimension dimensions dim dims measurements format medida medidas dimensao "
        "dimensoes tamanho formato dimensiones tamano mass masse abmessung abmessungen grosse groesse "
        "taille cote cotes mesures",
        "quantity": "quantity quantities qty qnty qnt qt quant count copies quantidade qtd qtde qtdade qde "
        "copias cantidad cant cdad ctd anzahl anz menge stuckzahl stueckzahl quantite qte exemplaires "
        "quan qtdd stuckz stueckz quantites qtes",
        "material": "material materials mat matl materiais materiales werkstoff materiau materiaux matiere "
        "materiel",
        "grain": "grain grained graining veio veios fibra veta vetas veteado beta maserung maser faser "
        "furnier fil veinage fibre fibres fibras woodgrain gemasert",
        "can_rotate": "rotate rotated rotating rotatable rotation rot turn turned turning turnable flip "
        "girar rodar virar voltear giro gira girada giravel rotacionar rotacao rotar rotacion rotable rota "
        "girable drehbar drehen drehung gedreht pivoter pivotable pivote pivotee tourner tourne tournee "
        "tournable orientable",
    }
)
SIDE_LETTERS: dict[str, Column] = _meanings(
    {"length": "l c x 1", "width": "w b a y 2", "height": "h", "depth": "d p z 3", "thickness": "t e s"}
)
NUMBERING = _set("no n o nr num number numero nummer id")
PART_WORDS = _set("part cut cutting peca pieza piece corte")
PARTS = _set("parts pieces panels items units off pecas piezas unidades teile stuck elements panneaux")
CUTTING = _set(
    "cut cutting saw sawn raw rough blank corte cortar bruto bruta zuschnitt roh sage schnitt debit coupe "
    "decoupe sciage brut brute"
)
FINISHED = _set(
    "finished finish fin final acabado acabada terminado terminada fertig end fini finie finis finies finale"
)
QUALIFIERS = (
    PART_WORDS
    | PARTS
    | SMALL_WORDS
    | _set(
        "the to in a em en el le l der a be is has panel item door front component painel porta puerta teil "
        "bauteil teile werkstuck "
        "tur panneau porte element net overall gross bbox actual liquido neto netto nette name code "
        "type description ref reference nome codigo cod tipo descricao nombre descripcion referencia "
        "bezeichnung art typ artikel nom designation order ordered required req reqd needed requested "
        "pedida pedido necessaria solicitada requerida bestell bestellte soll commandee demandee requise "
        "direction dir orientation along with sentido direcao direccion com con richtung verlauf lauf mit "
        "sens avec can may allow allowed permitted ok pode permitir permite admite permitida permitido "
        "puede se ser erlaubt darf kann werden moglich peut etre autorisee autorise possible follow respect "
        "keep seguir respeitar respetar beachten respecter yes y sim si ja oui"
    )
)
"""They change nothing: a Panel length is a length."""
NEGATIONS = _set(
    "no not non never cannot dont t without ignore nao sem ignorar sin nicht kein keine ohne ignorieren ne "
    "pas sans ignorer locked lock forbidden prevent disable proibida bloqueada prohibida gesperrt verboten "
    "sperre interdite bloquee"
)
LOCKS = _set("locked lock bloqueada gesperrt sperre bloquee")
AMOUNTS = _set("amount importe betrag montant")
MULTIPLIERS = _set(
    "sets times multiplier repeat repeats kits cabinets repeticoes vezes modulos moveis repeticiones veces "
    "muebles mal satze schranke fois meubles caissons"
)
ORIENTATION = _set(
    "orientation oriented direction directional orientacao orientado sentido direcao orientacion direccion "
    "richtung ausrichtung sens oriente"
)
SURFACES = _set(
    "wood veneer pattern texture decor madeira textura madera diseno holz struktur dekor bois match 90"
)
"""Beside a word for grain or direction, they change nothing."""
TURNING_STEMS = tuple(
    _set("grain grao veio vetad vetea maser vein rotat rotac rotier norot dreh girav pivot")
)
"""A heading that begins so may be a rule of grain or turning, in a spelling that is not listed."""
FIXED = _set("fixed locked lock keep fixa fixo manter fija fijo mantener feste fest fixe imposee impose")
KINDS = _set("type description tipo descricao descripcion art typ beschreibung")
DUE = _set("due delivery entrega liefer termin livraison")
DUE_COMPANIONS = _set(
    "date time requested required promised wanted data prevista desejada prometida fecha deseada datum "
    "wunsch gewunschter gewunschtes souhaitee prevue promise"
)
KINDS_OF_PART = _set(
    "for doors fronts backs shelves drawers sides para portas frentes fundos prateleiras gavetas puertas "
    "traseras estantes cajones fur aus turen fronten ruckwande boden pour portes facades fonds etageres "
    "tiroirs"
)
PER = _set("per por pro je par")
WITH = _set("with incl including inc com con mit inkl avec")
WITHOUT = _set("without excl excluding less minus sem sin ohne sans hors")
EDGES = _set(
    "edge edges edging edgeband edgebanding banding band eb tape lipping fita fitas borda bordas bordo orla "
    "canto cantos tapacanto tapacantos cubrecanto cubrecantos kante kanten bekantung umleimer anleimer abs "
    "chant chants"
)
PRICES = _set(
    "price prices cost costs rate eur usd gbp brl chf preco custo valor precio coste costo preis kosten "
    "prix cout tarif pu"
)
MEASURES = PRICES | _set(
    "weight kg area m2 sqm sqft volume m3 perimeter density tolerance kerf trim offset margin waste "
    "discount tax vat date time groove grooves grooving hole holes drill drilling hinge hinges handle "
    "screws dowels pack package packing box boxes pallet pallets supplier maker brand veneer laminate "
    "labels peso perimetro tolerancia desconto data ranhura rasgo furo furos dobradica dobradicas puxador "
    "caixa embalagem palete fornecedor marca superficie volumen descuento iva fecha ranura taladro taladros "
    "bisagra bisagras tirador caja palet proveedor gewicht flache flaeche qm umfang toleranz rabatt mwst "
    "datum nut bohrung bohrungen scharnier scharniere griff paket verpackung palette lieferant hersteller "
    "lfm poids surface perimetre remise tva rainure percage percages charniere charnieres poignee colis "
    "fournisseur marque importe betrag montant"
)
"""What a column may be about instead of the part: an Edge length or a Material cost bears on no cut."""
ASSEMBLIES = _set(
    "cabinet carcass carcase assembly module product room wall modulo movel armario ambiente produto mueble "
    "producto korpus schrank mobel baugruppe produkt raum caisson meuble produit"
)
IDENTIFIERS = _set(
    "id code ref reference sku barcode ean article index row page drawing week batch lot project group "
    "level floor revision rev version phone zip status step program codigo cod referencia artigo pagina "
    "desenho semana lote projeto grupo articulo plano proyecto artikel seite zeichnung woche kw charge "
    "projekt gruppe lfd dessin semaine projet groupe"
)
DECORS = _set("decor dekor decoracao padrao diseno acabamento")
COLOUR_HEADINGS = _set("colour color cor farbe couleur coloris")
BOARDS = _set(
    "sheet sheets board boards chapa chapas placa placas tablero tableros plancha planchas platte platten "
    "tafel tafeln plaque plaques"
)
PANELS = _set("panel panels painel paineis paneles panneau panneaux")
"""Boards to some shops, and parts to others."""
RAW_MATERIAL = _set(
    "material materials materiais materiales materialien materiaux materia rohmaterial matiere"
)
HARDWARE = _set(
    "hardware fittings accessories ferragens acessorios herrajes accesorios beschlage zubehor quincaillerie"
)
STOCK = _set(
    "stock stocks inventory available hand offcuts offcut remnants remnant leftovers estoque estoques "
    "disponivel disponiveis sobras retalhos existencias inventario almacen disponible disponibles retales "
    "retazos sobrantes lager bestand lagerbestand lagerliste lagerplatten plattenlager plattenbestand "
    "materiallager materialbestand vorrat vorhanden vorhandene rack verfugbar verfugbare reste restplatten "
    "reststucke rohplatten inventaire magasin chutes"
)
_STOCK_COMPANIONS = (
    BOARDS
    | SMALL_WORDS
    | _set(
        "in on the em no en im auf and e y und et list lista liste listado size sizes formats panel panels "
        "paineis paneles panneaux material materials materiais materiales materialien materiaux raw current "
        "our levels wood plywood mdf atual actual"
    )
)
PARTS_LISTS = (PARTS | PART_WORDS | _set("cutlist order orders despiece stuckliste zuschnitt debit")) - {
    "panels",
    "panneaux",
}
SPANISH_SIZES = _set("largo longitud ancho anchura alto")


def says_stock(title: str) -> bool:
    """Whether a title says so and no more: Stock sheets does, and Stock Cabinets Ltd does not."""
    found = {word for word in words(title[:200]) if not word.isdigit()}
    return not STOCK.isdisjoint(found) and found <= STOCK | _STOCK_COMPANIONS


# The words in cells.

COUNT_UNITS = _set("pcs pc pieces ea off un und unid pecas uds piezas pzas stk stuck x")
COUNT_WORDS = COUNT_UNITS | _set("units unit nos piece unidades ud pz pza pieza peca st stck stueck pces pce")
"""After a number in a cell, where more words mean a count than at the end of a heading."""
CANCELLED = _set(
    "cancelled canceled void deleted cancelado cancelada anulado anulada storniert storno entfallt "
    "annule annulee"
)
EXAMPLES = _set("example eg exemplo ejemplo beispiel bsp zb exemple")
UNITS: dict[str, Unit] = _meanings(
    {
        "mm": "mm mms millimetre millimetres millimeter millimeters milimetros",
        "cm": "cm cms centimetre centimetres centimeter centimeters centimetros zentimeter",
        "m": "m mts metre metres meter meters metros",
        "in": "in inch inches pol polegadas pulg pulgadas zoll po pouce pouces",
        "ft": "ft foot feet pe pes pie pies fuss pi pied pieds",
    }
)
FLAGS: dict[str, bool] = _meanings(
    {
        True: "1 true t yes y x on sim s verdadeiro si verdadero ja j wahr oui vrai",
        False: "0 false f no n off nao falso nein falsch non faux",
    }
)
EMPTY = _set("blank empty vazio branco vacio leer vide")
TICKS = frozenset("xX✓✔☑√")
TURNS: dict[str, bool] = _meanings(
    {
        True: "free any allowed permitted livre permitido permitida libre frei erlaubt beliebig autorise "
        "autorisee",
        False: "fixed locked forbidden fixo fixa travado proibido fijo fija bloqueado prohibido fest "
        "gesperrt verboten fixe bloque interdit interdite",
    }
)
DIRECTIONS: dict[str, Direction] = _meanings(
    {
        "none": "none free any either nograin indifferent nenhum nenhuma livre indiferente "
        "qualquer ninguna ninguno libre cualquiera indistinto keine kein egal frei beliebig aucun aucune "
        "plain ng faz liso igual uni richtungsfrei neant",
        "along": "along lengthwise lengthways longways parallel longitudinal longo comprido favor paralelo "
        "hilo langs laengs langsrichtung laengsrichtung langsmaserung langsfurnier langsfaser "
        "entlang parallele lg",
        "across": "2 across cross crosswise crossways crossgrain widthwise widthways against transverse "
        "perpendicular transversal atravessado cruzado cruzada contra contraveio contraveta traves "
        "atravesada quer querrichtung quermaserung querfurnier travers transversale contrefil contre "
        "perpendiculaire querfaser",
        "length": "length long comprimento comp largo longitud lange laenge longueur",
        "width": "width largura larg ancho anchura breite largeur",
        "height": "height altura alto hohe hoehe hauteur",
        "depth": "depth profundidade profundidad fondo tiefe profondeur",
        "horizontal": "horizontal landscape horizontale horiz waagerecht waagrecht liegend couche",
        "vertical": "vertical portrait verticale vert vertikal senkrecht upright hoch hochkant "
        "aufrecht stehend debout",
        "short": "short sg curto corto kurz court",
    }
)
ARROWS: dict[str, Direction] = {"↔": "horizontal", "→": "horizontal", "↕": "vertical", "↑": "vertical"}
LINKS = _set("ao al o na lo tem dans side zur doesn does don must way wise tanto sur peu droit")
"""They join the words for a direction."""
MATTERS = _set(
    "matter matters care applicable preference directional important aplica importa importante relevant "
    "wichtig vorgabe importe importance"
)
"""Alone they say that a part has grain, and after a no that it has none."""
TOTALS = _set(
    "total totale totals "
    "grandtotal subtotal subtotals sum totais totalgeral soma totales totalgeneral suma summe "
    "gesamt gesamtsumme zwischensumme teilsumme ergebnis teilergebnis gesamtergebnis totaux soustotal somme "
    "insgesamt endsumme ubertrag cumul"
)
DITTOS = _set("ditto idem dito dto do id") | {'"', "''", "\u3003", "\u201d"}
COLOURS = _set("white black grey gray branco preto cinza blanco negro gris weiss schwarz grau blanc noir")
MATERIALS = COLOURS | _set(
    "mdf hdf mdp mfc osb hpl ply plywood chipboard particleboard hardboard melamine birch oak walnut beech "
    "pine maple ash cherry poplar spruce compensado aglomerado melamina carvalho "
    "nogueira pinus freijo contrachapado triplay terciado melaminico roble nogal haya pino "
    "abedul spanplatte span dekorspan sperrholz multiplex tischlerplatte hartfaser leimholz "
    "birke eiche nussbaum buche fichte kiefer ahorn contreplaque cp agglo agglomere isorel "
    "wenge teak mahogany mogno caoba esche larche frene "
    "bouleau chene noyer hetre peuplier sapin egger kronospan pfleiderer finsa duratex arauco"
)
"""Enough to tell that a title or a value names a material which the settings lack."""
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
