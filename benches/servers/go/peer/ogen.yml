# ogen always checks requests. It is spared its tracing, which our side does not have either.
generator:
  features:
    disable_all: true
    enable:
      - paths/server
      - server/response/validation
