"""The HTTP API."""

from sawplan_daemon.api.app import create_app

__all__ = ["create_app"]
