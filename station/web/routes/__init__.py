"""One module per group of pages or API routes, each with a FastAPI `router`."""
