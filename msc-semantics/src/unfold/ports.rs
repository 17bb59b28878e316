//! Decides which instances are the tester's ports.

use msc_syntax::{Diagnostic, Severity, code};

use super::evidence::{Evidence, Rule};
use super::expand::Expander;
use crate::Options;
use crate::build::misnamed::UNKNOWN_INSTANCE;
use crate::chart::Chart;
use crate::report::list;
use crate::unfolded::{EventKind, InstanceId};

code!(pub(crate) NO_PORTS, "no-ports", Error);

const HOW_TO_NAME: &str = "write `NAME: instance sut;` for the system under test, or `NAME: instance port;` \
                           for each port; or pass `--sut NAME` or `--port NAME`";

/// The ports of a chart that cannot be unfolded, as far as its own text tells.
pub(crate) fn own_ports(model: &Chart, options: &Options) -> Vec<String> {
    let mut evidence = Evidence::default();
    for (id, instance) in model.instances.iter().enumerate() {
        evidence.note_kind(id as InstanceId, instance);
    }
    model.for_each_condition(&mut |condition| {
        if condition.verdict().is_some() {
            (evidence.under_verdict).extend(condition.instances.iter().map(|&it| it as InstanceId));
        }
    });
    let rule = evidence.rule(options);
    let names = (0..).zip(model.instances.iter().map(|it| &it.name.text));
    let ports = names.filter(|(id, name)| evidence.is_port(*id, name, rule, options));
    ports.map(|(_, name)| name.clone()).collect()
}

impl Expander<'_> {
    pub fn choose_ports(&mut self) {
        let (evidence, options) = (&self.evidence, self.options);
        let rule = evidence.rule(options);
        self.report.renew_suggestions();
        for (id, instance) in (0..).zip(&mut self.chart.instances) {
            instance.is_port = evidence.is_port(id, &instance.name, rule, options);
        }
        let is_named_right = self.check_named(&self.options.sut, "--sut")
            & self.check_named(&self.options.ports, "--port");
        if !is_named_right {
            return;
        }
        let is_port = |instance: InstanceId| self.chart.instances[instance as usize].is_port;
        let crosses = self.chart.events.iter().any(|event| match &event.kind {
            EventKind::Send(end) | EventKind::Receive(end) => {
                is_port(event.instance) && !end.peer.is_some_and(is_port)
            }
            _ => false,
        });
        for (instance, error) in std::mem::take(&mut self.evidence.errors_on_ports) {
            if is_port(instance) {
                self.report.push(error);
            }
        }
        if !crosses && !self.report.has_errors() {
            self.report.push(self.no_ports(rule));
        }
        self.check_variables();
    }

    /// One list may serve charts with different instances, so it is enough that one name fits.
    fn check_named(&mut self, names: &[String], flag: &str) -> bool {
        let is_known = |name: &&String| *name == "env" || self.instance_ids.contains_key(*name);
        let is_usable = names.is_empty() || names.iter().any(|name| is_known(&name));
        let instances = self.chart.instances.iter().map(|it| it.name.as_str());
        for name in names.iter().filter(|name| !is_known(name)) {
            let is_unnamed = |it: &&str| !names.iter().any(|name| name == it);
            let unnamed = instances.clone().filter(is_unnamed);
            let meant = self.report.suggest(name, unnamed);
            let severity = match meant {
                _ if !is_usable => Severity::Error,
                Some(_) => Severity::Warning,
                None => continue,
            };
            let chart = &self.chart.name;
            let message = format!("`{chart}` has no instance `{name}`, which `{flag}` names");
            let diagnostic = UNKNOWN_INSTANCE
                .diagnostic(severity, message, self.chart.place.clone())
                .with_note(format!("the instances are {}", list(instances.clone())))
                .with_help(match meant {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => "name one of them, on the command line or in `tpv.toml`".to_owned(),
                });
            self.report.push(diagnostic);
        }
        is_usable
    }

    fn no_ports(&self, rule: Rule) -> Diagnostic {
        let ports = self.chart.instances.iter().filter(|it| it.is_port);
        let ports: Vec<_> = ports.map(|it| it.name.as_str()).collect();
        let reason = match rule {
            Rule::Options => "by `--sut` or `--port`",
            Rule::KindPort => "the instances of kind `port`",
            Rule::KindSut => "all instances but those of kind `sut`",
            Rule::Verdicts => "the instances under a verdict",
        };
        let (chart, ports) = (&self.chart.name, list(ports.into_iter()));
        let message = format!("no message of `{chart}` passes between a port and the SUT");
        let error = NO_PORTS
            .error(message, self.chart.place.clone())
            .with_note(format!("the ports are {ports} ({reason})"))
            .with_help(HOW_TO_NAME);
        match self.evidence.first_verdict.clone() {
            Some(verdict) if rule == Rule::Verdicts => {
                error.with_related(verdict, "the instances under this are taken to be ports")
            }
            _ => error,
        }
    }
}
