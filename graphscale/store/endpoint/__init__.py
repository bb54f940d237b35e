"""Any SPARQL 1.1 server as the data store: its graphs are read, and the inferred facts go to one graph of their own."""

from graphscale.store.endpoint.store import EndpointStore

__all__ = ["EndpointStore"]
