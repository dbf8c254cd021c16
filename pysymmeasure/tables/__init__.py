"""The Table type. Arrays, labelled frames and records all become one."""
