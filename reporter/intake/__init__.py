"""Read analysts' files into tidy, checked tables. ``load.load_dataset`` is the way in.

1. ``files``: find the files, the table that each feeds, and which overrules which.
   ``sources``: the settings that apply to each.
2. ``reading``: read one file, in three steps whose types are in ``sheet``.
   ``formats/``: bytes into sheets of cells.
   ``layout/``: a sheet into blocks (tables) of labelled fields (columns).
   ``meaning/``: a block into a ``Piece``, with dates, keys and named series.
3. ``spellings``, ``merge``: give each bank one code, and join the pieces of each table.
4. ``checks/``: query suspect figures. The result is a ``dataset.Dataset``, with its faults.

``cells/`` parses dates and numbers, ``vocabulary`` interprets labels, ``schema`` lists the tables.
Payment logs go through ``payment_log/`` instead of steps 2 to 4.
``contents``, ``listing`` and ``preview`` show a person one file, and how it was read; ``guessing``
and ``drafts`` propose how to read it.
"""
