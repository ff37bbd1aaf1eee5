"""A program as release 1.0's manual had it written: on protoc's stubs, without the package."""

import sys

import grpc
from weft.v1 import weft_pb2 as pb
from weft.v1.weft_pb2_grpc import WeftServiceStub

address, source = sys.argv[1:]
with grpc.insecure_channel(address) as channel:
    stub = WeftServiceStub(channel)  # type: ignore[no-untyped-call]
    requests = iter([pb.TranslateRequest(texts=[source], nbest=3)])
    text = next(stub.StreamTranslate(requests)).results[0].translations[0].text
    pair = pb.NBestList(source=source, hypotheses=[pb.Hypothesis(text=text)])
    scored = stub.ScoreNBest(pb.ScoreNBestRequest(lists=[pair])).results[0]
    queried = stub.QueryLm(pb.QueryLmRequest(queries=[pb.LmQuery(text=text)])).results[
        0
    ]
    print(text, "WordLm" in scored.features, queried.log10 < 0)
