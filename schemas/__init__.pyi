from .user_frames import input_schema as input_schema
