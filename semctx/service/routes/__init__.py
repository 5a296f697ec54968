"""The HTTP routes, by whom they serve. The gate has checked the token of each request."""

from semctx.service.routes import account, context, labels, phone, places, study

ROUTERS = [
    phone.router,
    labels.router,
    context.router,
    places.router,
    account.router,
    study.router,
    study.public,
]
