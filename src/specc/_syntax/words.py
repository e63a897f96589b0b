"""The words that each dialect reserves."""

from enum import Enum


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TYPE_WORDS = _words(
    "bool char compose inmap int map nat nat1 of rat real seq seq1 set set1 to token"
)
LITERAL_WORDS = _words("true false nil undefined")
EXPRESSION_WORDS = LITERAL_WORDS | _words("""
    abs and be card cases comp conc def dinter div dom dunion elems else elseif end exists exists1
    floor forall hd if in inds inter inverse iota is_ lambda len let merge mod mu munion narrow_
    not or others power psubset rem reverse rng st subset then tl union
""")

SPECC_SECTIONS = _words("""
    includes types constants assumptions functions state definitions invariants transitions lemmas
    properties views init operations
""")
SPECC_WORDS = (TYPE_WORDS | EXPRESSION_WORDS | SPECC_SECTIONS) | _words("""
    machine refinement implementation refines import given default inv measure pre when writes do
    post skip select any where var while invariant variant for all assert return
""")
# Reserved inside `properties` only.
TEMPORAL_WORDS = _words("AG AF AX EG EF EX")

VDM_SECTIONS = _words("types values functions operations state")
# VDM-10's `eq`, `ord`, `pure` and `traces` are contextual, since classic files use them as names.
VDM_WORDS = (TYPE_WORDS | EXPRESSION_WORDS | VDM_SECTIONS) | _words("""
    all always atomic by dcl definitions do error errs exit exports ext for from imports init inv
    is measure module post pre rd renamed return skip specified struct tixe trap while with wr yet
""")


class Dialect(Enum):
    """Each value is the name of a grammar, and the suffix of the files that it reads."""

    SPECC = "specc"
    VDM = "vdmsl"

    @property
    def reserved(self) -> frozenset[str]:
        return SPECC_WORDS if self is Dialect.SPECC else VDM_WORDS

    @property
    def sections(self) -> frozenset[str]:
        return SPECC_SECTIONS if self is Dialect.SPECC else VDM_SECTIONS
