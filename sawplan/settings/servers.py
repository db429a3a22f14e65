"""Outside servers. Their addresses hold passwords, so only the environment gives them."""

from pydantic import SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict


class Servers(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="SAWPLAN_", env_ignore_empty=True, frozen=True)

    database_url: SecretStr | None = None
    redis_url: SecretStr | None = None
