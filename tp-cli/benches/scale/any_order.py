"""Takes COUNT messages in any order. Usage: any_order.py COUNT [reusable]"""

import json
import sys

count = int(sys.argv[1])
reusable = len(sys.argv) > 2
while True:
    for _ in range(count):
        print(json.dumps({"type": "wait"}), flush=True)
        json.loads(input())
    verdict = {"type": "verdict", "verdict": "pass", "reusable": reusable}
    print(json.dumps(verdict), flush=True)
    if not reusable or not sys.stdin.readline():
        break
