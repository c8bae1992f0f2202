from django.contrib.auth.models import User
from django.core.management.base import BaseCommand
from django.db import transaction

from board import roomcast


class Command(BaseCommand):
    help = "Takes a user out of a team, and out of its room on every open page."

    def add_arguments(self, parser):
        for name in ("username", "team"):
            parser.add_argument(name)

    @transaction.atomic
    def handle(self, username, team, **options):
        user = User.objects.get(username=username)
        group = user.groups.get(name=team)
        user.groups.remove(group)
        roomcast.refresh(user.id)
        # It follows the refresh, so only those who stay in the team get it.
        roomcast.trigger([{"team": group.id}], {"changed": "members"})
