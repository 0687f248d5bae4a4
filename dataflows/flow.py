"""The one dataflow behind `sync`, `watch`, `rebuild` and `forget`."""

import os
from contextlib import closing
from typing import Any

import bytewax.operators as op
import bytewax.run
from bytewax.dataflow import Dataflow

from ..events.errors import DayfoldError
from ..projections.fold.machines import RULES
from ..store.reader import StoreReader
from ..store.writer import StoreWriter
from .connectors import CaptureSource, StoreSink
from .job import Cluster, Job
from .messages import Batch, BatchHeader, MonitorBatch
from .operators import Assembler, RuleOperator

_engine: Any = bytewax.run


def _by_monitor(batch: Batch) -> list[tuple[str, MonitorBatch]]:
    return [
        (f"{monitor_batch.source}/{monitor_batch.monitor}", monitor_batch) for monitor_batch in batch.monitor_batches
    ]


def _monitor_batch_by_source(item: tuple[str, MonitorBatch]) -> tuple[str, MonitorBatch | BatchHeader]:
    return item[1].source, item[1]


def _header_by_source(batch: Batch) -> tuple[str, MonitorBatch | BatchHeader]:
    return batch.header.commit.source, batch.header


def build(job: Job, reader: StoreReader, writer: StoreWriter) -> Dataflow:
    settings = {source.name: source.settings for source in job.sources}
    flow = Dataflow("dayfold")
    batches = op.input("tail_and_attribute", flow, CaptureSource(job, reader, writer))
    monitor_batches = op.flat_map("by_monitor", batches, _by_monitor)
    for name, rule in RULES.items():
        monitor_batches = op.stateful_batch(name, monitor_batches, lambda _, rule=rule: RuleOperator(rule, settings))
    parts = op.merge(
        "by_source",
        op.map("monitor_batches", monitor_batches, _monitor_batch_by_source),
        op.map("headers", batches, _header_by_source),
    )
    op.output(
        "store",
        op.stateful_batch("assemble_day", parts, lambda _: Assembler(settings)),
        StoreSink(job, writer),
    )
    return flow


def _join_cluster(flow: Dataflow, cluster: Cluster) -> None:
    try:
        _engine.cli_main(flow, process_id=cluster.process_id, addresses=cluster.addresses)
    except BaseException as error:
        # The engine tells of a lost peer by a Rust panic, whose class cannot be imported.
        if type(error).__name__ == "PanicException":
            raise DayfoldError("another process of the cluster died; nothing is lost, start them all again") from error
        if "timely" in str(error).lower() and "os error" in str(error):
            own = cluster.addresses[cluster.process_id]
            raise DayfoldError(f"cannot join the cluster at {own}; check that it is this host's, and free") from error
        raise


def run(job: Job) -> None:
    """Runs in this thread until the job ends or is stopped. Raises `StoreError`; a source's go to the job."""
    # Bytewax would otherwise serve the dataflow's description on all interfaces.
    os.environ.pop("BYTEWAX_DATAFLOW_API_ENABLED", None)
    with closing(StoreWriter(job.store)) as writer, closing(StoreReader(job.store)) as reader:
        flow = build(job, reader, writer)
        try:
            if job.cluster:
                _join_cluster(flow, job.cluster)
            else:
                _engine.cli_main(flow)
        finally:
            if job.failure:
                raise job.failure
