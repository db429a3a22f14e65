"""The least that a saw's own software does: read a job, claim it, cut it and report it.

Run it as `python saw_client.py SAW`, with SAWPLAN_URL, SAWPLAN_TOKEN and SAWPLAN_REDIS_URL set.
"""

import json
import os
import sys

import httpx
import redis

stream = f"sawplan:saw:{sys.argv[1]}:jobs"
queue = redis.Redis.from_url(os.environ["SAWPLAN_REDIS_URL"], decode_responses=True)
daemon = httpx.Client(
    base_url=os.environ["SAWPLAN_URL"],
    headers={"Authorization": f"Bearer {os.environ['SAWPLAN_TOKEN']}"},
    trust_env=False,  # A proxy named in the environment would be given the token.
)


def cut(job: dict) -> None:
    print(f"job {job['job']}: {job['sheets']} sheets of {job['material']}", flush=True)


while True:
    for _, [(entry, fields)] in queue.xreadgroup("saw", "client", {stream: ">"}, count=1, block=1000) or ():
        claim = daemon.post(f"/api/jobs/{fields['job']}/start")
        if claim.status_code != 409:  # 409: a repeat, recalled, or not its turn. Never cut it.
            claim.raise_for_status()
            cut(json.loads(fields["body"]))
            daemon.post(f"/api/jobs/{fields['job']}/done").raise_for_status()
        queue.xack(stream, "saw", entry)
