"""What the stand-in knows and does: one account, its backends and its jobs. Tests read and change it directly."""

import base64
import json
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime

from tests.execution.ibm_stand_in import processor

TOKEN = "stand-in-key-5f1c9e0b7a2d4c68"


def crn(name):
    return f"crn:v1:bluemix:public:quantum-computing:us-east:a/0123abcd:{name}::"


class RefusalError(Exception):
    def __init__(self, status, message):
        self.status, self.message = status, message


@dataclass
class Job:
    id: str
    instance: str
    request: dict
    program: object
    created: str
    status: str = "Queued"
    reason: str | None = None
    reason_code: int | None = None
    hidden_for: int = 0
    """How many more searches miss it."""
    seconds: float = 0
    result: str = ""

    def end(self, status, reason=None, reason_code=None):
        self.status, self.reason, self.reason_code = status, reason, reason_code

    def describe(self):
        return {
            "id": self.id,
            "backend": self.request["backend"],
            "program": {"id": self.request["program_id"]},
            "created": self.created,
            "tags": self.request.get("tags", []),
            "session_id": self.request.get("session_id"),
            "state": {"status": self.status, "reason": self.reason, "reason_code": self.reason_code},
        }


@dataclass
class Cloud:
    instances: dict = field(default_factory=lambda: {"open-instance": "open"})
    """The plan of each."""
    queues: dict = field(default_factory=lambda: {"ibm_nairobi": 3, "ibm_perth": 40})
    paused: set = field(default_factory=set)
    calibrated_at: str | None = None
    allowance: float = 600
    holding: bool = False
    """Jobs stay in the queue. Otherwise each has run by the time that it is asked about."""
    usage_settled: bool = True
    hide_new_jobs_for: int = 0
    jobs: list = field(default_factory=list)
    batches: dict = field(default_factory=dict)

    @property
    def billed(self):
        return [job for job in self.jobs if job.seconds]

    def run_queue(self):
        for job in self.jobs:
            self.run(job)

    def run(self, job):
        if job.status in ("Queued", "Running"):
            job.seconds = round(2 + 0.00035 * processor.executions(job.program), 1)
            if job.seconds > job.request.get("cost", 10_800):
                return job.end("Cancelled", "RAN TOO LONG", 1305)
            seed = 1 + self.jobs.index(job)
            job.result = processor.execute(job.program, job.request["params"], job.request["backend"], seed)
            job.end("Completed")
        return None

    def sign_in(self, request):
        key = request.form["apikey"][0]
        if key != TOKEN:
            raise RefusalError(400, f"Provided API key could not be found: {key}")
        now = int(time.time())
        parts = ({"alg": "RS256"}, {"iat": now, "exp": now + 3600}, "unsigned")
        return {"access_token": ".".join(_base64(part) for part in parts)}

    def search(self, request):
        return {
            "items": [
                {"crn": crn(name), "name": name, "service_plan_unique_id": plan, "doc": {"extensions": {"qpu": 1}}}
                for name, plan in self.instances.items()
            ]
        }

    def catalog(self, request, plan):
        pricing = {"type": "free" if plan == "open" else "paygo"}
        return {"overview_ui": {"en": {"display_name": plan}}, "metadata": {"pricing": pricing}}

    def list_backends(self, request):
        return {
            "devices": [
                {"name": name, "status": {"name": "paused" if name in self.paused else "online"}, "queue_length": queue}
                for name, queue in self.queues.items()
            ]
        }

    def configuration(self, request, name):
        return processor.backend_file(name, "conf")

    def properties(self, request, name):
        properties = processor.backend_file(name, "props")
        return {**properties, "last_update_date": self.calibrated_at or properties["last_update_date"]}

    def backend_status(self, request, name):
        status = "maintenance" if name in self.paused else "active"
        return {"state": True, "status": status, "length_queue": self.queues[name]}

    def usage(self, request):
        used = sum(job.seconds for job in self.jobs)
        return {
            "usage_limit_seconds": 600,
            "usage_consumed_seconds": 600 - self.allowance + used,
            "usage_limit_reached": used >= self.allowance,
        }

    def open_batch(self, request):
        name = f"batch-{len(self.batches)}"
        self.batches[name] = {**request.json, "accepting_jobs": True}
        return {"id": name}

    def close_batch(self, request, name):
        self.batches[name].update(request.json)
        return {}

    def submit(self, request):
        sent = request.json
        program = processor.decode(sent["params"])
        if "session_id" in sent and not self.batches[sent["session_id"]]["accepting_jobs"]:
            raise RefusalError(400, "The session has been closed.")
        if len(sent.get("tags", [])) > 8 or any(len(tag) > 86 for tag in sent.get("tags", [])):
            raise RefusalError(400, "A job takes at most 8 tags of 86 characters.")
        if processor.executions(program) > 10_000_000:
            raise RefusalError(400, "The job has more than 10 million executions.")
        if misfit := processor.misfit(program, sent["backend"]):
            raise RefusalError(400, misfit)
        job = Job(f"job{len(self.jobs)}", request.instance, sent, program, datetime.now(UTC).isoformat())
        job.hidden_for = self.hide_new_jobs_for
        self.jobs.append(job)
        return {"id": job.id, "backend": sent["backend"]}

    def list_jobs(self, request):
        tags = set(request.query.get("tags", []))
        found = []
        for job in reversed(self.jobs):
            if job.instance == request.instance and tags <= set(job.request.get("tags", [])):
                job.hidden_for -= 1
                found += [job.describe()] * (job.hidden_for < 0)
        start = int(request.query.get("offset", [0])[0])
        return {"jobs": found[start : start + int(request.query["limit"][0])], "count": len(found)}

    def _job(self, request, job_id):
        for job in self.jobs:
            if (job.id, job.instance) == (job_id, request.instance):
                return job
        raise RefusalError(404, "Job not found.")

    def job(self, request, job_id):
        job = self._job(request, job_id)
        if not self.holding:
            self.run(job)
        return job.describe()

    def results(self, request, job_id):
        return self._job(request, job_id).result

    def metrics(self, request, job_id):
        job = self._job(request, job_id)
        usage = {"qpu_charge_time_seconds": job.seconds, "status": "complete" if self.usage_settled else "pending"}
        return {"usage": usage, "timestamps": {"running": job.created} if job.seconds else {}}

    def cancel(self, request, job_id):
        job = self._job(request, job_id)
        if job.status not in ("Queued", "Running"):
            raise RefusalError(409, "The job is in a final state.")
        job.end("Cancelled", "Cancelled by the user")
        return {}


def _base64(value):
    return base64.urlsafe_b64encode(json.dumps(value).encode()).decode().rstrip("=")
