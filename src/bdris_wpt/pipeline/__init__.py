"""From the config to jobs, named so that nothing is stale and nothing runs twice."""
