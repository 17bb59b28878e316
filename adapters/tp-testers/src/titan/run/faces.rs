//! Which messages an instance of the chart carries, as far as that is known before a run.

use itertools::Itertools;

use super::prepared::{PreparedTestCase, Side};
use crate::titan::build::Face;
use crate::titan::chart::Mention;
use crate::titan::data::{Misfit, notation};

impl<'a> PreparedTestCase<'a> {
    /// Several components may have a port of one name, and a port may have two faces. The side that fits
    /// the chart best comes first; of those that fit alike, the one towards the system.
    pub fn sides(&self, port: &str) -> Vec<Side<'a>> {
        let declarations = &self.build.declarations;
        let of_name = |name: &str| {
            let mappings = self.closure().mappings();
            let own = mappings
                .filter(|it| it.1 == name)
                .map(|it| &it.0)
                .collect_vec();
            declarations
                .ports
                .iter()
                .filter(|it| it.name == name || own.contains(&&it.name))
                .map(|it| (it, it.name != name))
                .collect_vec()
        };
        let mut declared = self
            .port_names()
            .declared_names(port)
            .into_iter()
            .map(|it| of_name(&it));
        let declared = declared.find(|it| !it.is_empty()).unwrap_or_default();
        let mut sides = Vec::new();
        for (declared, is_only_mapped) in declared {
            let port_type = &declarations.port_types[&declared.port_type];
            let may_meet_emulation = !self.settings.emulations.is_empty() && !is_only_mapped;
            let side = |is_own| Side {
                key: &declared.port_type,
                port_type,
                is_own,
            };
            // The port behind a translation port has the other face.
            let translates = port_type.has_two_faces && port_type.provider.is_none();
            if !port_type.is_internal && !translates {
                // The system may have the port from a component type that it extends.
                let is_elsewhere = Some(&declared.component) != self.test_case.system.as_ref();
                sides.push((
                    (false, is_only_mapped, usize::from(is_elsewhere)),
                    side(false),
                ));
            }
            if port_type.has_two_faces || may_meet_emulation {
                sides.push((
                    (true, is_only_mapped, port_type.own.incoming.len()),
                    side(true),
                ));
            }
        }
        let distance = |side: Side| {
            let misfits = self.chart.on(port).filter_map(|it| self.misfit(side, it));
            misfits
                .map(|it| if it == Misfit::Name { 2 } else { 1 })
                .sum::<usize>()
        };
        let sides = sides
            .into_iter()
            .sorted_by_key(|it| it.0)
            .map(|it| it.1)
            .unique_by(|it| (it.key, it.is_own));
        sides.sorted_by_cached_key(|it| distance(*it)).collect()
    }

    pub fn misfit(&self, side: Side, mention: &Mention) -> Option<Misfit> {
        let name = mention
            .name
            .as_ref()
            .filter(|_| !self.is_shown_call(mention))?;
        let carried = if mention.is_send {
            &side.face().outgoing
        } else {
            &side.face().incoming
        };
        self.naming().misfit(carried, name, &mention.arguments)
    }

    /// The names of the messages that can come on a port, but for other names of those that the chart has.
    pub fn foreign_messages(&self, port: &str) -> Vec<String> {
        let (Some(Face { incoming, .. }), naming) = (self.face(port), self.naming()) else {
            return Vec::new();
        };
        let is_in_chart = |name: &String| {
            self.chart
                .on(port)
                .any(|it| !it.is_send && it.name.as_ref() == Some(name))
        };
        let is_foreign = |name: &String| {
            let Ok((carried, value)) = naming.value(incoming, name, &[]) else {
                return true;
            };
            let text = notation::write(naming.types, &carried.key, &value).unwrap_or_default();
            let spellings =
                naming.spellings(carried, &notation::read(naming.types, &carried.key, &text));
            spellings
                .iter()
                .all(|it| it.0 == *name || !is_in_chart(&it.0))
        };
        let mut names = naming.names(incoming);
        names.retain(|it| is_in_chart(it) || is_foreign(it));
        if names.iter().all(is_in_chart) {
            let by_field = naming.names_by_field(incoming).into_iter();
            names.extend(by_field.filter(|it| !is_in_chart(it)).find(is_foreign));
        }
        names
    }

    /// Whether it is the call of a function.
    pub fn is_shown_call(&self, mention: &Mention) -> bool {
        mention.is_send
            && mention
                .name
                .as_ref()
                .is_some_and(|it| self.shown_calls.contains(it))
    }

    /// None if the test case has no such port.
    pub fn face(&self, port: &str) -> Option<&'a Face> {
        Some(self.side(port)?.face())
    }

    /// Whether the chart sees the side of a dual-faced or translation port that faces the test case.
    pub fn is_decoded(&self, port: &str) -> bool {
        self.side(port)
            .is_some_and(|it| it.is_own && it.port_type.has_two_faces)
    }

    pub fn side(&self, port: &str) -> Option<Side<'a>> {
        let best = || {
            self.sides(port)
                .first()
                .map(|it| (it.key.to_owned(), it.is_own))
        };
        let mut known = crate::lock(&self.sides);
        let (key, is_own) = known.entry(port.to_owned()).or_insert_with(best).as_ref()?;
        let (key, port_type) = self.build.declarations.port_types.get_key_value(key)?;
        Some(Side {
            key,
            port_type,
            is_own: *is_own,
        })
    }
}
