from ..._reading.column import Floats
from .affine_chain import AffineChain

NOT_MONOTONE: str

def combine(f: AffineChain, g: AffineChain, subtracting: bool) -> AffineChain: ...
def invert_sum(chains: list[AffineChain], targets: Floats) -> Floats: ...
