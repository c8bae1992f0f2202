from django.contrib.auth.models import Group, User
from django.db import models


class Note(models.Model):
    team = models.ForeignKey(Group, models.CASCADE)
    author = models.ForeignKey(User, models.CASCADE)
    text = models.CharField(max_length=200)


class Presence(models.Model):
    user = models.OneToOneField(User, models.CASCADE)
    is_online = models.BooleanField()
    since = models.DateTimeField()
