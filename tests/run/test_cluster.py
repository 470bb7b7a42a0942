"""--scheduler, against a Dask cluster on the loopback interface."""

import os
import shutil
import subprocess

import pytest

from support import BAD, COMMAND, FIXTURES, GOOD, document, pack, run, run_json, write

distributed = pytest.importorskip("distributed")

IMPATIENT = "from foliavalidator.run import cluster\ncluster.WORKER_SECONDS = 1\n"
FATAL = """
import os
from foliavalidator import rule

@rule("leave", on="FoLiA")
def leave(roots, document):
    os._exit(0)
"""


def new_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    )


def tagged(name):
    return document('<w><t>a</t><pos class="X"/></w>', f'<pos-annotation set="{name}"/>')


def test_a_cluster_gives_the_same_output():
    for n in range(30):
        write(f"corpus/{n:02}.xml", (GOOD, BAD, "<broken")[n % 3])
    with new_cluster(2) as cluster:
        done = run("--scheduler", cluster.scheduler_address, "--corpus", "corpus")
        tasks = cluster.scheduler.n_tasks
    assert (done.returncode, done.stdout) == (1, run("--corpus", "corpus").stdout)
    assert tasks == 30


def test_a_cluster_compares_with_a_release():
    os.mkdir("elsewhere"), os.chdir("elsewhere")
    with new_cluster(1) as cluster:
        os.chdir("..")
        write("old/a.xml", GOOD), write("old/b.xml", document(id="b"))
        write("corpus/a.xml", GOOD.replace("closed", "shut"))
        for release in ("old", pack("old.zip", {"a.xml": GOOD, "b.xml": document(id="b")})):
            flags = ("--against", release, "--scheduler", cluster.scheduler_address)
            assert run_json(*flags, "--select", "changes", "corpus") == (
                1,
                {"corpus/a.xml": ["changed-text"], "corpus/b.xml": ["lost-document"]},
            )


def test_relative_paths_to_sets_reach_workers_in_another_folder():
    os.mkdir("elsewhere"), os.chdir("elsewhere")
    with new_cluster(1) as cluster:
        shutil.copytree(FIXTURES / "sets", "../project/sets"), os.chdir("../project")
        remote = write("remote.xml", tagged("https://sets.example/tags.ttl"))
        for arguments, env in (
            ([write("corpus/a.xml", tagged("../sets/tags.ttl"))], {}),
            ([pack("c.zip", {"a.xml": tagged("sets/tags.ttl")})], {}),
            (["--set-dir", "sets", remote], {}),
            ([remote], {"FOLIAPY_FORCE_LOCALSETDIR": "sets"}),
        ):
            flags = ("--deep", "--offline", "--scheduler", cluster.scheduler_address)
            assert list(run_json(*flags, *arguments, env=env)[1].values()) == [["unknown-class"]]


def test_a_cluster_without_workers_is_announced_and_waited_for():
    with new_cluster(0) as cluster:
        command = [*COMMAND, "--scheduler", cluster.scheduler_address, write("a.xml", GOOD)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            assert b"has no workers; waiting" in process.stderr.readline()
            cluster.scale(1)
            assert b"1 valid" in process.communicate()[0]


def test_the_run_ends_when_the_last_worker_has_left():
    plugin = write("plugin.py", IMPATIENT + FATAL)
    with new_cluster(0) as cluster:
        address = cluster.scheduler_address
        flags = ("--no-nanny", "--no-dashboard", "--host", "127.0.0.1")
        command = [COMMAND[0], "-m", "distributed.cli.dask_worker", *flags, address]
        with subprocess.Popen(command) as worker, distributed.Client(address) as client:
            try:
                client.wait_for_workers(1, timeout=100)
                done = run("--plugin", plugin, "--scheduler", address, write("a.xml", GOOD))
            finally:
                worker.kill()
    assert (done.returncode, "has had no workers" in done.stderr) == (2, True)
