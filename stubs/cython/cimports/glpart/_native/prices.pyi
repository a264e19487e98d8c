from glpart._native.prices import Prices as Prices
