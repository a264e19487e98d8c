from glpart._solvers.search.ledger import Ledger as Ledger
