"""Real processes, killed in the middle of their work."""

import json
import os
import signal

import pytest
from support.experiments import (
    EVALUATE,
    PATIENCE,
    TIGHTBOUND,
    TRAIN,
    answers,
    parameters,
    quoted,
    run,
    started,
    wait_for,
)

from tightbound.experiments.commands import evaluate, train

# cp never finishes these, so each takes its node limit: long enough to be caught, and the same every time.
SLOW = [*EVALUATE, "problem.generator.items=100", "solver=cp", "node_limit=30000", "problem.test=8"]


def saved(folder):
    return {file: file.read_bytes() for file in folder.rglob("results/*.json")}


@pytest.mark.parametrize("launcher", ["basic", "joblib"])
def test_a_killed_sweep_resumes_with_nothing_lost_or_redone(launcher, tmp_path, capsys):
    sweep, folder, log = ["-m", *SLOW, "shards=2", "shard=0,1"], tmp_path / "run", tmp_path / "log"
    with started(
        log, TIGHTBOUND, "evaluate", *sweep, f"hydra/launcher={launcher}", quoted("output", folder)
    ) as job:
        wait_for(lambda: len(saved(folder)) >= 2, job, log)
    before = saved(folder)  # leaving the block has sent SIGKILL
    assert len(before) < 8
    assert run(evaluate, capsys, folder, *sweep)[0] == 0
    assert saved(folder).items() > before.items()
    run(evaluate, capsys, tmp_path / "whole", *SLOW)
    assert answers(folder) == answers(tmp_path / "whole")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_sweep_and_records_no_half_solved_instance(number, tmp_path):
    folder, log = tmp_path / "run", tmp_path / "log"
    sweep = ["-m", *SLOW, "problem.generator.items=10,100,12", "node_limit=null", quoted("output", folder)]
    with started(log, TIGHTBOUND, "evaluate", *sweep) as job:
        wait_for(lambda: len(list(folder.glob("*/run.json"))) == 2, job, log)
        job.send_signal(number)
        assert job.wait(PATIENCE) == 128 + number
    assert [json.loads(content)["status"] for content in saved(folder).values()] == ["optimal"] * 8
    assert f"output={folder}" in log.read_text() and "Traceback" not in log.read_text()


def test_a_killed_training_resumes_to_the_same_weights(tmp_path, capsys):
    settings = [*TRAIN, "problem.train=32", "trainer.max_epochs=6"]
    folder, log = tmp_path / "run", tmp_path / "log"
    with started(log, TIGHTBOUND, "train", *settings, quoted("output", folder)) as job:
        wait_for((folder / "last.ckpt").exists, job, log)
    assert not (folder / "training.json").exists()
    status, _, err = run(train, capsys, folder, *settings)
    assert status == 0 and "resuming from" in err
    run(train, capsys, tmp_path / "whole", *settings)
    assert parameters(folder / "last.ckpt").equal(parameters(tmp_path / "whole/last.ckpt"))


def test_sigterm_saves_a_training_in_the_middle_of_an_epoch(tmp_path, capsys):
    import torch

    settings = [*TRAIN, "problem.train=100", "trainer.max_epochs=3"]
    folder, log = tmp_path / "run", tmp_path / "log"
    with started(log, TIGHTBOUND, "train", *settings, quoted("output", folder)) as job:
        wait_for((folder / "metrics.csv").exists, job, log)
        os.kill(job.pid, signal.SIGTERM)
        assert job.wait(PATIENCE) == 143
    assert 50 <= torch.load(folder / "last.ckpt")["global_step"] < 150
    assert not (folder / "training.json").exists()
    assert run(train, capsys, folder, *settings)[0] == 0
    history = json.loads((folder / "training.json").read_text())["history"]
    assert [(row["epoch"], row["step"]) for row in history] == [(0, 0), (1, 50), (2, 100), (3, 150)]
