//! Which port of the test case an instance of the chart stands for.

use crate::titan::chart::Chart;
use crate::titan::settings::TitanSettings;
use crate::titan::words::fits;

/// What the settings may call a component.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::titan) struct Component {
    /// As given to `create`, or `mtc`. It may be empty.
    pub name: String,
    pub type_name: String,
    /// Its place among those of its type, from 1.
    pub number: usize,
}

#[derive(Clone, Copy)]
pub(in crate::titan) struct PortNames<'a> {
    pub settings: &'a TitanSettings,
    pub chart: &'a Chart,
    /// Gives what charts call an identifier.
    pub labels: &'a std::collections::HashMap<String, String>,
    /// The system ports that some `map` of the test case's modules names, without indices.
    pub system_ports: &'a [String],
}

impl PortNames<'_> {
    /// The chart's name for a component's port `own`, which is mapped to `system_port` if there is one.
    pub fn chart_port(self, component: &Component, own: &str, system_port: Option<&str>) -> String {
        let names = match system_port {
            // The ports of an array that are all mapped to one system port differ only in their own names.
            Some(system) if own.contains('[') && !system.contains('[') => vec![own, system],
            Some(system) if self.system_ports.iter().any(|it| it == base(own)) => vec![system],
            Some(system) => vec![system, own],
            None => vec![own],
        };
        let configured = |is_qualified: bool, name: &str| {
            let is_it = |(_, target): &(&String, &String)| match target.rsplit_once('.') {
                Some((owner, port)) => is_qualified && port == name && component.is_called(owner),
                None => !is_qualified && *target == name,
            };
            self.settings
                .ports
                .iter()
                .find(is_it)
                .map(|it| it.0.clone())
        };
        let as_element = |name: &str| {
            Some(element_name(name)).filter(|it| {
                it != name && self.chart.has_port(it) && !self.settings.ports.contains_key(it)
            })
        };
        let qualified = names.iter().find_map(|it| configured(true, it));
        let plain = || {
            names
                .iter()
                .find_map(|it| configured(false, it).or_else(|| as_element(it)))
        };
        let usual = system_port.unwrap_or(own);
        let usual = self.labels.get(usual).map_or(usual, |it| it);
        qualified
            .or_else(plain)
            .unwrap_or_else(|| match self.settings.ports.contains_key(usual) {
                // The settings have given that name to another port.
                true => format!("{}.{usual}", component.shown()),
                false => usual.to_owned(),
            })
    }

    pub fn is_ignored(self, chart_port: &str, own: &str, system_port: Option<&str>) -> bool {
        let usual = system_port.unwrap_or(own);
        let mut patterns = self.settings.ignore.iter();
        let is_named = patterns.any(|pattern| {
            [chart_port, usual, base(usual)]
                .iter()
                .any(|it| fits(pattern, it))
        });
        is_named && !self.chart.has_port(chart_port)
    }

    /// The names, without indices, that the port behind an instance of the chart may have.
    pub fn declared_names(self, chart_port: &str) -> Vec<String> {
        let target = self
            .settings
            .ports
            .get(chart_port)
            .map_or(chart_port, |it| it);
        let name = base(target.rsplit('.').next().unwrap_or(target));
        let mut names = vec![name.to_owned()];
        names.extend(
            self.labels
                .iter()
                .filter(|it| it.1 == target)
                .map(|it| it.0.clone()),
        );
        let mut array = name;
        while let Some((rest, index)) = array.rsplit_once('_')
            && index.parse::<usize>().is_ok()
        {
            names.push(rest.to_owned());
            array = rest;
        }
        names
    }
}

impl Component {
    fn shown(&self) -> String {
        match self.name.is_empty() {
            true => format!("{}#{}", self.type_name, self.number),
            false => self.name.clone(),
        }
    }

    fn is_called(&self, owner: &str) -> bool {
        !self.name.is_empty() && fits(owner, &self.name)
            || owner == self.type_name
            || owner == format!("{}#{}", self.type_name, self.number)
    }
}

/// `lines` for `lines[1]`.
fn base(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

/// `lines_1` for `lines[1]`, since an instance's name has no brackets.
pub(in crate::titan) fn element_name(name: &str) -> String {
    name.replace('[', "_").replace(']', "")
}
