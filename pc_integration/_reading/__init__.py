"""The stages of `read_table`: bytes -> text -> rows -> header and body -> typed columns -> screening."""
