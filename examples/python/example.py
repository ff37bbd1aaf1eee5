"""Translates a sentence, scores its n best, and asks the LM about the winner."""

import argparse
import sys

import grpc
from weft.v1 import weft_pb2 as pb
from weft.v1.weft_pb2_grpc import WeftServiceStub

TIMEOUT_SECONDS = 60


def check(result: pb.TranslateResult | pb.ScoreNBestResult | pb.QueryLmResult) -> None:
    """A bad item fails alone, inside a call that succeeds."""
    if result.HasField("error"):
        sys.exit(result.error.message)


def translate(weft: WeftServiceStub, model: str, text: str) -> list[str]:
    request = pb.TranslateRequest(model=model, texts=[text], nbest=3)
    result = weft.Translate(request, timeout=TIMEOUT_SECONDS).results[0]
    check(result)
    for translation in result.translations:
        print(f"Translate   {translation.total:.2f}  {translation.text}")
    return [translation.text for translation in result.translations]


def score(weft: WeftServiceStub, model: str, source: str, texts: list[str]) -> None:
    nbest = pb.NBestList(
        source=source, hypotheses=[pb.Hypothesis(text=text) for text in texts]
    )
    request = pb.ScoreNBestRequest(model=model, lists=[nbest])
    result = weft.ScoreNBest(request, timeout=TIMEOUT_SECONDS).results[0]
    check(result)
    for text, scored in zip(texts, result.hypotheses, strict=True):
        features = zip(result.features, scored.values, strict=True)
        print(
            f"ScoreNBest  {text} ", *(f"{name}={value:.2f}" for name, value in features)
        )


def query_lm(weft: WeftServiceStub, model: str, text: str) -> None:
    request = pb.QueryLmRequest(model=model, queries=[pb.LmQuery(text=text)])
    result = weft.QueryLm(request, timeout=TIMEOUT_SECONDS).results[0]
    check(result)
    tokens = (f"{token.word}={token.log10:.2f}" for token in result.tokens)
    print(f"QueryLm     {result.log10:.2f} ", *tokens)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text")
    parser.add_argument("--server", default="127.0.0.1:50051")
    parser.add_argument(
        "--model", default="", help="needless when the server has one model"
    )
    args = parser.parse_args()

    # gRPC refuses a response over 4 MB by default, which a large batch passes.
    options = [("grpc.max_receive_message_length", -1)]
    with grpc.insecure_channel(args.server, options) as channel:
        weft = WeftServiceStub(channel)
        try:
            translations = translate(weft, args.model, args.text)
            score(weft, args.model, args.text, translations)
            query_lm(weft, args.model, translations[0])
        except grpc.RpcError as error:
            sys.exit(f"{error.code().name}: {error.details()}")


if __name__ == "__main__":
    main()
