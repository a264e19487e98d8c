from math import log as log
from math import sqrt as sqrt

INFINITY: float

def fabs(value: float) -> float: ...
def floor(value: float) -> float: ...
