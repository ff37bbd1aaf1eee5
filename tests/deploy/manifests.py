"""manifests.py BIN: checks the Dockerfile, compose file, Kubernetes manifests and systemd unit.

Each must pass its validator, and fail it with one mistake put in. Then BIN's weft-server is run
with the flags that each gives it. tools/lint.sh runs this.
"""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

CHECKOUT = Path(__file__).resolve().parents[2]
TOOLS = Path(sys.executable).parent
MODEL = CHECKOUT / "tests/models/format-1/translation"
BIN = Path(sys.argv.pop(1)).resolve()

DOCKERFILE = (CHECKOUT / "Dockerfile").read_text()
COMPOSE = (CHECKOUT / "deploy/compose.yaml").read_text()
UNIT = (CHECKOUT / "deploy/systemd/weft-server.service").read_text()
KUBERNETES = "---\n".join(
    path.read_text() for path in sorted(CHECKOUT.glob("deploy/kubernetes/*.yaml"))
)


def instructions(name: str) -> list[list[str]]:
    return [
        json.loads(found)
        for found in re.findall(rf"^{name} (\[.*)", DOCKERFILE, re.MULTILINE)
    ]


def objects(kind: str) -> list[Any]:
    return [item for item in yaml.safe_load_all(KUBERNETES) if item["kind"] == kind]


def flag(command: list[str], name: str) -> str:
    words = [part for word in command for part in word.split("=", 1)]
    return words[words.index(name) + 1]


(ENTRYPOINT,) = instructions("ENTRYPOINT")
GRPC_PORT, HTTP_PORT = (
    int(flag(ENTRYPOINT, f).split(":")[1]) for f in ("--listen", "--http")
)
(DEPLOYMENT,) = objects("Deployment")
POD = DEPLOYMENT["spec"]["template"]
(CONTAINER,) = POD["spec"]["containers"]
SERVICE = yaml.safe_load(COMPOSE)["services"]["weft"]


class Schemas(unittest.TestCase):
    def check(
        self, validator: list[str | Path], name: str, text: str, *mistakes: str
    ) -> None:
        """Each mistake is "right>wrong"."""

        def complaints(text: str) -> str:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, name)
                path.write_text(text)
                result = subprocess.run(
                    [*validator, path],
                    capture_output=True,
                    text=True,
                    check=False,
                    cwd=CHECKOUT,
                )
            # For an unknown key, systemd-analyze only warns.
            warned = "ignoring" in result.stderr
            return (
                result.stdout + result.stderr
                if result.returncode != 0 or warned
                else ""
            )

        self.assertEqual(complaints(text), "")
        for mistake in mistakes:
            right, wrong = mistake.split(">")
            self.assertNotEqual(complaints(text.replace(right, wrong)), "", mistake)

    def test_dockerfile(self) -> None:
        self.check(
            [TOOLS / "hadolint"], "Dockerfile", DOCKERFILE, "USER 10001:10001>USER root"
        )

    def test_compose(self) -> None:
        validator: list[str | Path] = [
            TOOLS / "check-jsonschema",
            "--builtin-schema=compose-spec",
        ]
        self.check(validator, "compose.yaml", COMPOSE, "cap_drop>drop_caps")

    def test_kubernetes(self) -> None:
        validator: list[str | Path] = [TOOLS / "kubernetes-validate", "--strict"]
        mistakes = (
            "readOnlyRootFilesystem>readOnlyRoot",
            "maxReplicas: 10>maxReplicas: ten",
        )
        self.check(validator, "all.yaml", KUBERNETES, *mistakes)

    def test_systemd(self) -> None:
        unit = UNIT.replace("ExecStart=", f"ExecStart={BIN}/")
        validator: list[str | Path] = ["systemd-analyze", "verify", "--man=no"]
        self.check(validator, "weft-server.service", unit, "DynamicUser>DynamicUsers")


class Agreement(unittest.TestCase):
    """What no schema sees."""

    def test_ports_are_those_of_the_image(self) -> None:
        self.assertIn(f"EXPOSE {GRPC_PORT} {HTTP_PORT}\n", DOCKERFILE)
        published = [int(port.split(":")[-1]) for port in SERVICE["ports"]]
        self.assertEqual(published, [GRPC_PORT, HTTP_PORT])
        ports = {port["name"]: port["containerPort"] for port in CONTAINER["ports"]}
        self.assertEqual(ports, {"grpc": GRPC_PORT, "http": HTTP_PORT})
        for probe in "startupProbe", "readinessProbe", "livenessProbe":
            self.assertEqual(CONTAINER[probe]["grpc"]["port"], GRPC_PORT)
        for service in objects("Service"):
            (port,) = service["spec"]["ports"]
            # A headless Service maps no ports.
            self.assertEqual(port["port"], ports[port["targetPort"]])

    def test_objects_find_each_other(self) -> None:
        selectors = [service["spec"]["selector"] for service in objects("Service")]
        for item in DEPLOYMENT, *objects("PodDisruptionBudget"):
            selectors.append(item["spec"]["selector"]["matchLabels"])
        self.assertEqual(selectors, [POD["metadata"]["labels"]] * 4)
        (policy,) = objects("NetworkPolicy")
        self.assertEqual(policy["spec"]["podSelector"]["matchLabels"], selectors[0])
        (autoscaler,) = objects("HorizontalPodAutoscaler")
        claim, config = POD["spec"]["volumes"]
        for name, kind in (
            (autoscaler["spec"]["scaleTargetRef"]["name"], "Deployment"),
            (claim["persistentVolumeClaim"]["claimName"], "PersistentVolumeClaim"),
            (config["configMap"]["name"], "ConfigMap"),
        ):
            self.assertEqual(name, objects(kind)[0]["metadata"]["name"])

    def test_the_scrape_needs_no_token(self) -> None:
        annotations = POD["metadata"]["annotations"]
        self.assertEqual(annotations["prometheus.io/port"], str(HTTP_PORT))
        self.assertIn("--public-metrics", CONTAINER["args"])

    def test_the_http_service_may_be_called_by_its_names(self) -> None:
        name = objects("Service")[1]["metadata"]["name"] + ".$(NAMESPACE)"
        self.assertEqual(
            flag(CONTAINER["args"], "--allow-host").split(","),
            [name, name + ".svc", name + ".svc.cluster.local"],
        )
        self.assertIn("NAMESPACE", [each["name"] for each in CONTAINER["env"]])

    def test_calls_drain_before_the_kill(self) -> None:
        drain = sum(
            int(flag(CONTAINER["args"], f))
            for f in ("--drain-delay", "--drain-timeout")
        )
        self.assertGreater(POD["spec"]["terminationGracePeriodSeconds"], drain)
        grace = int(SERVICE["stop_grace_period"].removesuffix("s"))
        self.assertGreater(grace, int(flag(SERVICE["command"], "--drain-timeout")))


class Flags(unittest.TestCase):
    @contextmanager
    def serve(self, command: list[str]) -> Iterator[str]:
        """Runs the command on free loopback ports and a tiny model, and gives its gRPC address."""

        def localise(text: str) -> str:
            text = re.sub(r"/models/default|/usr/share/weft/demo", str(MODEL), text)
            text = re.sub(r"[\d.]+:\d+$", "127.0.0.1:0", text)
            text = text.replace("$(NAMESPACE)", "default")
            text = re.sub(r"^--drain-delay=\d+$", "--drain-delay=0", text)
            return text.replace("/etc/weft/models", config.name).replace(
                "$(CORES)", "2"
            )

        with tempfile.NamedTemporaryFile("w") as config:
            config.write(localise(objects("ConfigMap")[0]["data"]["models"]))
            config.flush()
            arguments = [str(BIN / command[0]), *map(localise, command[1:])]
            with subprocess.Popen(
                arguments, stderr=subprocess.PIPE, text=True
            ) as server:
                assert server.stderr
                log = ""
                while "ready, with" not in log and (line := server.stderr.readline()):
                    log += line
                try:
                    self.assertIn("ready, with", log)
                    yield re.findall(r"gRPC on ([\d.:]+)", log)[0]
                finally:
                    server.send_signal(signal.SIGTERM)
                self.assertEqual(server.wait(), 0)

    def check(self, command: list[str]) -> None:
        (health_check,) = instructions(" +CMD")
        with self.serve(command) as address:
            settings = {
                "PATH": f"{BIN}:{os.defpath}",
                "WEFT_HEALTH_FLAGS": f"--server {address}",
            }
            self.assertEqual(
                subprocess.run(health_check, env=settings, check=False).returncode, 0
            )

    def test_images(self) -> None:
        runtime, demo = instructions("CMD")
        self.check(ENTRYPOINT + runtime)
        self.check(ENTRYPOINT + demo)

    def test_compose(self) -> None:
        self.check(ENTRYPOINT + SERVICE["command"])

    def test_kubernetes(self) -> None:
        self.check(ENTRYPOINT + CONTAINER["args"])

    def test_systemd(self) -> None:
        (flags,) = re.findall(r'^Environment="WEFT_FLAGS=(.*)"', UNIT, re.MULTILINE)
        (command,) = re.findall(r"^ExecStart=(.*)", UNIT, re.MULTILINE)
        self.check(shlex.split(command.replace("$WEFT_FLAGS", flags)))

    def test_an_unknown_flag_is_noticed(self) -> None:
        with self.assertRaisesRegex(AssertionError, "--no-such-flag"):
            self.check(ENTRYPOINT + SERVICE["command"] + ["--no-such-flag"])


if __name__ == "__main__":
    unittest.main()
