//! The flags that select part of the API, shared by `generate`, `mock` and `test`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Stop, input, report};
use crate::ir::{Api, Filter, Selection, Whitelist};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Selection")]
pub(super) struct SelectionFlags {
    /// Keep only these routes and the types they use. `*` and `?` are wildcards
    #[arg(long, value_name = "ns/name[:2]")]
    route: Vec<String>,
    /// Include the `Omitted` fields and tags that require this permission
    #[arg(long, value_name = "NAME")]
    permission: Vec<String>,
    /// Keep only the routes and types listed in this JSON file, and everything they use or mention
    #[arg(short = 'r', long, value_name = "FILE")]
    pub route_whitelist_filter: Option<PathBuf>,
    /// Keep only the routes of these namespaces
    #[arg(
        short = 'w',
        long,
        value_name = "NAMESPACE",
        conflicts_with = "blacklist_namespace_routes"
    )]
    whitelist_namespace_routes: Vec<String>,
    /// Drop the routes of these namespaces
    #[arg(short = 'b', long, value_name = "NAMESPACE")]
    blacklist_namespace_routes: Vec<String>,
    /// Keep only routes whose attributes match an expression, such as 'style = "rpc" and scope !=
    /// null'
    #[arg(short = 'f', long, value_name = "EXPR")]
    filter_by_route_attr: Option<String>,
    /// Show only these route attributes; `:all` is the default
    #[arg(short = 'a', long, value_name = "NAME")]
    attribute: Vec<String>,
}

impl SelectionFlags {
    /// True if no selection flag was given.
    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Parses the expression of `--filter-by-route-attr`.
    pub(super) fn filter(&self) -> Result<Option<Filter>, String> {
        self.filter_by_route_attr
            .as_deref()
            .map(Filter::parse)
            .transpose()
    }

    /// Returns `selection` with each setting overridden by its flag, if that flag was given.
    pub(super) fn over(&self, mut selection: Selection) -> Result<Selection, Stop> {
        for (flag, part) in [
            (&self.route, &mut selection.routes),
            (&self.permission, &mut selection.permissions),
            (&self.attribute, &mut selection.attributes),
        ] {
            if !flag.is_empty() {
                part.clone_from(flag);
            }
        }
        if !self.whitelist_namespace_routes.is_empty()
            || !self.blacklist_namespace_routes.is_empty()
        {
            selection
                .only_namespaces
                .clone_from(&self.whitelist_namespace_routes);
            selection
                .except_namespaces
                .clone_from(&self.blacklist_namespace_routes);
        }
        selection.filter = self.filter()?.or(selection.filter);
        if let Some(path) = &self.route_whitelist_filter {
            selection.whitelist = Some(read_whitelist(path)?);
        }
        Ok(selection)
    }
}

/// Reads the JSON file of `--route-whitelist-filter`.
pub(super) fn read_whitelist(path: &Path) -> Result<Whitelist, Stop> {
    let whitelist = Whitelist::parse(&input::read_json(path)?);
    Ok(whitelist.map_err(|message| format!("in `{}`, {message}", input::display_name(path)))?)
}

/// Warns when a filter tests an attribute that does not exist. stone allows this, so it is not an
/// error, but it is usually a typo.
pub(super) fn warn_of_unknown_attributes<'s>(
    api: &Api,
    selections: impl IntoIterator<Item = &'s Selection>,
) {
    let filters = selections
        .into_iter()
        .filter_map(|selection| selection.filter.as_ref());
    for message in filters
        .filter_map(|filter| filter.unknown_name(api))
        .collect::<BTreeSet<_>>()
    {
        report::note(
            "warning",
            &format!("the filter treats a name as null, because {message}"),
        );
    }
}
