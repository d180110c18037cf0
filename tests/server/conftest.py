from tests.server.editor import editor, shared_editor

__all__ = ["editor", "shared_editor"]
