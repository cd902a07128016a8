"""Compares trapmat's projector for TRAK with TRAK's own, in time, memory and scores.

    python crates/python/examples/attribution.py

It needs torch, traker and scikit-learn, whose handwritten digits it attributes.
"""

import logging
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from measuring import measured
from sklearn.datasets import load_digits
from trak import TRAKer
from trak.projectors import BasicProjector, ProjectionType
from trapmat.torch import TrakProjector

TRAINING, TARGETS = 1500, 100


class Agreement(NamedTuple):
    """Correlations of the training examples' scores, as a mean over the targets."""

    ours: float
    """Between trapmat's projector and TRAK's."""
    theirs: float
    """Between two seeds of TRAK's."""


def basic(grad_dim: int, proj_dim: int, seed: int) -> BasicProjector:
    """The projector that TRAK takes on a CPU."""
    return BasicProjector(grad_dim, proj_dim, seed, ProjectionType.normal, "cpu")


def trained(x: torch.Tensor, y: torch.Tensor, seed: int) -> torch.nn.Module:
    torch.manual_seed(seed)
    model = torch.nn.Sequential(torch.nn.Linear(64, 128), torch.nn.ReLU(), torch.nn.Linear(128, 10))
    optimizer = torch.optim.Adam(model.parameters(), 0.01)
    for _ in range(50):
        optimizer.zero_grad()
        torch.nn.functional.cross_entropy(model(x), y).backward()
        optimizer.step()
    return model.eval()


def scores(
    models: list[torch.nn.Module], data: tuple[torch.Tensor, ...], projector: Any, folder: Path
) -> np.ndarray:
    """How much each training example matters to each target."""
    traker = TRAKer(
        trained(*data, 0),
        "image_classification",
        TRAINING,
        save_dir=folder,
        device="cpu",
        use_half_precision=False,
        projector=projector,
        logging_level=logging.ERROR,
    )
    for number, model in enumerate(models):
        traker.load_checkpoint(model.state_dict(), model_id=number)
        traker.featurize([it[:TRAINING] for it in data], num_samples=TRAINING)
    traker.finalize_features()
    for number, model in enumerate(models):
        traker.start_scoring_checkpoint("digits", model.state_dict(), number, TARGETS)
        traker.score([it[-TARGETS:] for it in data], num_samples=TARGETS)
    return np.array(traker.finalize_scores("digits"))


def agreement(folder: Path, proj_dim: int, models: int) -> Agreement:
    images, labels = load_digits(return_X_y=True)
    data = torch.tensor(images / 16, dtype=torch.float32), torch.tensor(labels)
    ensemble = [trained(data[0][:TRAINING], data[1][:TRAINING], seed) for seed in range(models)]
    size = sum(it.numel() for it in ensemble[0].parameters())
    projectors = (
        TrakProjector(size, proj_dim, 0),
        basic(size, proj_dim, 0),
        basic(size, proj_dim, 1),
    )
    ours, first, second = (
        scores(ensemble, data, projector, folder / str(k)) for k, projector in enumerate(projectors)
    )

    def correlation(a: np.ndarray) -> float:
        return float(np.mean([np.corrcoef(a[:, j], first[:, j])[0, 1] for j in range(TARGETS)]))

    return Agreement(correlation(ours), correlation(second))


def main() -> None:
    gradients = {f"layer {k}": torch.randn(8, 500, 500) for k in range(4)}
    print("| projector | a batch | memory added |\n|---|--:|--:|")
    for name, make in [("`TrakProjector`", TrakProjector), ("TRAK's `BasicProjector`", basic)]:
        added = measured(lambda make=make: make(10**6, 2048, 0).project(gradients, 0))[2]
        projector = make(10**6, 2048, 0)
        times = [measured(lambda it=projector: it.project(gradients, 0))[1] for _ in range(3)]
        print(f"| {name} | {np.median(times):.3g} s | {added / 1e6:.0f} MB |")
    with tempfile.TemporaryDirectory() as folder:
        print(agreement(Path(folder), proj_dim=512, models=5))


if __name__ == "__main__":
    main()
