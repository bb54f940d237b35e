"""Files and streams to and from batches of triples."""
