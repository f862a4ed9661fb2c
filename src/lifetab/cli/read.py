def read() -> None:
    raise NotImplementedError
