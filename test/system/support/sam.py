"""Judges SAM templates with AWS's own tools, none of which calls AWS.

Each line of the input is a template's path. Each line of the output is JSON with its faults, and with what SAM's
transform makes of it.
"""

import json
import sys

from cfnlint import lint
from cfnlint.decode import cfn_yaml
from cfnlint.template.transforms._sam import Transform
from jsonschema import Draft4Validator
from samtranslator.internal.schema_source.schema import SamModel, get_schema
from samtranslator.yaml_helper import yaml_parse

REGION = "eu-west-1"
schema = Draft4Validator(get_schema(SamModel))

for line in sys.stdin:
    path = line.rstrip("\n")
    with open(path, encoding="utf-8") as file:
        text = file.read()
    faults = [f"{error.json_path} does not fit SAM's schema" for error in schema.iter_errors(yaml_parse(text))]
    faults += [str(match) for match in lint(text, regions=[REGION]) if match.rule.severity == "error"]
    transform = Transform(path, cfn_yaml.loads(text), REGION)
    transform.transform_template()
    print(json.dumps({"faults": faults, "transformed": transform.template()}, default=str), flush=True)
