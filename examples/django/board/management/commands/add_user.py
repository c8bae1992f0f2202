from django.contrib.auth.models import Group, User
from django.core.management.base import BaseCommand


class Command(BaseCommand):
    help = "Adds a user to a team."

    def add_arguments(self, parser):
        for name in ("username", "password", "team"):
            parser.add_argument(name)

    def handle(self, username, password, team, **options):
        user = User.objects.create_user(username, password=password)
        user.groups.add(Group.objects.get_or_create(name=team)[0])
