"""Show a command's options under group headings in --help, when there are many."""

import click

_GROUPS = {
    "Settings": "spec phy config set sweep convention only skip "
    "fb tt ft fr fmin fmax r0 a-fext a-next",
    "Host boards": "model host-length host-zc longest-host tx-length rx-length aggressor-length "
    "gamma0 a1 a2 tau zc c0 c1 package package-length",
    "Files": "fext next aggressor-ports noise-path reverse list exclude ports modes end legs "
    "fixture 2xthru",
    "Limits": "il-at tmin tmax",
    "Warnings about the data": "strict accept max-step",
    "Outputs": "format sort unit baseline save report junit plot curves output out-dir as force",
}
_FEW = 14  # so many need no groups


def _group(option: click.Parameter) -> str:
    name = max(option.opts, key=len).removeprefix("--")
    listed = (title for title, names in _GROUPS.items() if name in names.split())
    return next(listed, "Limits" if name.startswith(("min-", "max-")) else "Options")


class GroupedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [one for one in self.get_params(ctx) if isinstance(one, click.Option)]
        if len(options) <= _FEW:
            return super().format_options(ctx, formatter)
        for title in (*_GROUPS, "Options"):
            records = (one.get_help_record(ctx) for one in options if _group(one) == title)
            if shown := [record for record in records if record]:
                with formatter.section("Other options" if title == "Options" else title):
                    formatter.write_dl(shown)
        return None
