# The server's concurrent parts. They link neither gRPC nor a model, so TSan sees all of them.
weft_library(server_core PUBLIC weft_text)
