"""Files become a Table: bytes to rows of fields, those to a block, and the block to cells."""
