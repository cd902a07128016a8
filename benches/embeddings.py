"""Writes the embeddings of real sentences to a file, for `cargo xtask bench --quantization`.

The sentences come from the language reference that ships with Python. A line of the file has
1536 little-endian floats: the unit vectors of three models, side by side.
"""

import re
import sys
from pydoc_data.topics import topics

import torch
from transformers import AutoModel, AutoTokenizer

MODELS = ["all-mpnet-base-v2", "all-MiniLM-L6-v2", "all-MiniLM-L12-v2"]
BATCH = 32


def sentences() -> list[str]:
    text = " ".join(" ".join(topics.values()).split())
    return sorted(set(re.findall(r"(?<=\. )[A-Z][A-Za-z ,]{40,160}\.", text)))


@torch.no_grad()
def embed(name: str, texts: list[str]) -> torch.Tensor:
    """These models take the mean over a sentence's tokens."""
    name = f"sentence-transformers/{name}"
    tokenizer, model = AutoTokenizer.from_pretrained(name), AutoModel.from_pretrained(name)
    sums = []
    for start in range(0, len(texts), BATCH):
        tokens = tokenizer(texts[start : start + BATCH], padding=True, return_tensors="pt")
        sums.append((model(**tokens).last_hidden_state * tokens.attention_mask[..., None]).sum(1))
    return torch.nn.functional.normalize(torch.cat(sums))


if __name__ == "__main__":
    texts = sentences()
    print(f"{len(texts)} sentences", file=sys.stderr)
    torch.cat([embed(name, texts) for name in MODELS], 1).numpy().astype("<f4").tofile(sys.argv[1])
