from glpart._core.terms.term import Sums as Sums
from glpart._core.terms.term import Term as Term
