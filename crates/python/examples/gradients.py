"""Projects the gradients of a language model, and checks their inner products.

    python crates/python/examples/gradients.py [MODEL]

MODEL is a name on Hugging Face or a folder. It needs torch and transformers, and keeps every
gradient in a temporary file to compute the exact inner products.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import torch
import trapmat
from measuring import measured
from transformers import AutoModelForCausalLM, AutoTokenizer
from trapmat.torch import project_gradients

SUBJECTS = ["The old bridge", "A small bakery", "The night train", "Our garden"]
ENDINGS = [
    "was closed for repairs during most of the winter.",
    "appears in nearly every photograph that we took that year.",
    "costs far more to run than anyone had expected.",
    "is the first thing that visitors ask about.",
    "smelled of rain and smoke by the evening.",
    "will be sold in March, according to the newspaper.",
]
TEXTS = [f"{subject} {ending}" for subject in SUBJECTS for ending in ENDINGS]

# The columns that a peer draws at a time.
BLOCK = 1 << 18


def sparse_signs(gradients: np.ndarray, dim: int, entries: int) -> np.ndarray:
    """Each column has this many entries of ±1/√entries, drawn again from the seed on each call."""
    rng, sums = np.random.default_rng(0), torch.zeros(len(gradients), 2 * dim)
    for left in range(0, gradients.shape[1], BLOCK):
        block = torch.from_numpy(np.array(gradients[:, left : left + BLOCK]))
        for _ in range(entries):
            indices = torch.from_numpy(
                rng.integers(0, 2 * dim, block.shape[1], np.uint16).astype(np.int64)
            )
            sums.scatter_add_(1, indices.expand_as(block), block)
    return (sums[:, :dim] - sums[:, dim:]).numpy() / entries**0.5


def regenerated(gradients: np.ndarray, dim: int) -> np.ndarray:
    """A dense Gaussian matrix, drawn a block at a time."""
    generator, sums = torch.Generator().manual_seed(0), torch.zeros(len(gradients), dim)
    for left in range(0, gradients.shape[1], 1024):
        block = torch.from_numpy(np.array(gradients[:, left : left + 1024]))
        sums += block @ torch.randn(block.shape[1], dim, generator=generator)
    return sums.numpy() / dim**0.5


def errors(projected: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """The error of each inner product, over the two gradients' lengths."""
    lengths, wide = np.sqrt(np.diag(exact)), projected.astype(np.float64)
    return np.abs((wide @ wide.T - exact) / np.outer(lengths, lengths))[np.triu_indices(len(exact))]


def compare(
    model: torch.nn.Module, batches: list[torch.Tensor], dim: int, folder: str
) -> dict[str, tuple[float, int, np.ndarray | None]]:
    """For each method: the seconds for a gradient, the bytes added, and the errors."""
    count, size = len(batches), sum(p.numel() for p in model.parameters())
    matrix = trapmat.tiled_gaussian(dim, size, seed=0, scale=dim**-0.5, walk="woven")
    gradients = np.memmap(Path(folder) / "gradients", np.float32, "w+", shape=(count, size))
    ours = []
    for row, tokens in zip(gradients, batches, strict=True):
        model.zero_grad()
        model(tokens, labels=tokens).loss.backward()
        ours.append(measured(lambda: project_gradients(matrix, model).numpy()))
        row[:] = torch.cat([p.grad.flatten() for p in model.parameters()]).numpy()
    blocks = (
        gradients[:, left : left + BLOCK].astype(np.float64) for left in range(0, size, BLOCK)
    )
    exact = sum(block @ block.T for block in blocks)

    results, times, sizes = zip(*ours, strict=True)
    rows = {
        "trapmat, one at a time": (
            float(np.median(times)),
            max(sizes),
            errors(np.array(results), exact),
        )
    }
    result, seconds, added = measured(lambda: matrix.apply(gradients))
    rows[f"trapmat, {count} together"] = seconds / count, added, errors(result, exact)
    for entries in [1, 8]:
        name = f"sparse signs, {entries} a column"
        _, seconds, added = measured(lambda n=entries: sparse_signs(gradients[:1], dim, n))
        result, total, most = measured(lambda n=entries: sparse_signs(gradients, dim, n))
        rows[f"{name}, one at a time"] = seconds, added, errors(result, exact)
        rows[f"{name}, {count} together"] = total / count, most, errors(result, exact)
    width = min(size, 1 << 16)
    _, seconds, added = measured(lambda: regenerated(gradients[:, :width], dim))
    rows[f"dense in blocks, {count} together, scaled from {width} columns"] = (
        seconds * size / width / count,
        added,
        None,
    )
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", default="distilbert/distilgpt2")
    parser.add_argument("--dim", type=int, default=4096)
    arguments = parser.parse_args()
    model = AutoModelForCausalLM.from_pretrained(arguments.model, dtype=torch.float32).eval()
    tokenizer = AutoTokenizer.from_pretrained(arguments.model)
    batches = [tokenizer(text, return_tensors="pt").input_ids for text in TEXTS]
    with tempfile.TemporaryDirectory() as folder:
        rows = compare(model, batches, arguments.dim, folder)
    print(
        "| method | a gradient | memory added | mean error | worst error |\n|---|--:|--:|--:|--:|"
    )
    for name, (seconds, added, found) in rows.items():
        quality = (
            "not run | not run" if found is None else f"{found.mean():.4f} | {found.max():.4f}"
        )
        print(f"| {name} | {seconds:.3g} s | {added / 1e6:.0f} MB | {quality} |")


if __name__ == "__main__":
    main()
