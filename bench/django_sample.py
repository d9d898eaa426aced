"""Times django-auth-ldap mirroring the groups of a sample of people into SQLite. Exits 3 where it is not installed."""
import json
import sys
import tempfile
import time

try:
    import django
    import ldap
    from django.conf import settings
    from django_auth_ldap.config import GroupOfNamesType, LDAPSearch
except ImportError:
    sys.exit(3)

SAMPLE = 500

with tempfile.TemporaryDirectory() as folder:
    settings.configure(
        INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes"],
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{folder}/sample.db"}},
        AUTH_LDAP_SERVER_URI=sys.argv[1],
        AUTH_LDAP_BIND_DN="cn=admin,dc=example,dc=test",
        AUTH_LDAP_BIND_PASSWORD="admin",
        AUTH_LDAP_USER_SEARCH=LDAPSearch("ou=people,dc=example,dc=test", ldap.SCOPE_SUBTREE, "(uid=%(user)s)"),
        AUTH_LDAP_GROUP_SEARCH=LDAPSearch("ou=groups,dc=example,dc=test", ldap.SCOPE_SUBTREE, attrlist=["cn"]),
        AUTH_LDAP_GROUP_TYPE=GroupOfNamesType(),
        AUTH_LDAP_USER_ATTR_MAP={"email": "mail"},
        AUTH_LDAP_MIRROR_GROUPS=True,
    )
    django.setup()
    from django.core.management import call_command
    from django_auth_ldap.backend import LDAPBackend

    call_command("migrate", verbosity=0)
    rates = {"sample": SAMPLE}
    for name in ("first", "unchanged"):
        start = time.perf_counter()
        for number in range(SAMPLE):
            assert LDAPBackend().populate_user(f"u{number}") is not None
        rates[name] = SAMPLE / (time.perf_counter() - start)
    print(json.dumps(rates))
