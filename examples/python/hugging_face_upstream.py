"""Serves a Hugging Face translation model over LibreTranslate's protocol, as an upstream for Weft.

    pip install torch transformers sentencepiece
    python hugging_face_upstream.py google-t5/t5-small --prefix 'translate English to French: '

It serves one language pair on loopback, a call at a time, and ignores a request's languages.
"""

import argparse
import json
from http.server import BaseHTTPRequestHandler, HTTPServer

import transformers  # type: ignore[import-not-found, unused-ignore]

parser = argparse.ArgumentParser(
    description="Serves a translation model as an upstream for Weft."
)
parser.add_argument("model", help="a name on the Hugging Face hub, or a folder")
parser.add_argument(
    "--prefix", default="", help="what the model wants before each text"
)
parser.add_argument("--port", type=int, default=5000)
flags = parser.parse_args()
tokenizer = transformers.AutoTokenizer.from_pretrained(flags.model)
model = transformers.AutoModelForSeq2SeqLM.from_pretrained(flags.model)


def translate(texts: list[str], count: int) -> list[list[str]]:
    """The `count` best translations of each text."""
    batch = tokenizer(
        [flags.prefix + text for text in texts], padding=True, return_tensors="pt"
    )
    outputs = model.generate(
        **batch,
        num_beams=max(4, count),
        num_return_sequences=count,
        max_new_tokens=3 * batch.input_ids.shape[1] + 10,
    )
    lines = tokenizer.batch_decode(outputs, skip_special_tokens=True)
    return [lines[first : first + count] for first in range(0, len(lines), count)]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        lists = translate(request["q"], 1 + request.get("alternatives", 0))
        answer = {
            "translatedText": [each[0] for each in lists],
            "alternatives": [each[1:] for each in lists],
        }
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())


HTTPServer.request_queue_size = 128
HTTPServer(("127.0.0.1", flags.port), Handler).serve_forever()
