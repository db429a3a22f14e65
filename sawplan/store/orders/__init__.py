"""Order lines: as the ERP wrote them, as they were accepted, and how far each has come."""
