//! For a [`Tester`](crate::Tester) that wraps another.

/// Writes the methods that tell what a test case knows of its messages and their types, each of which
/// asks the tester in the field `$inner`. They all have defaults, so one that a wrapper forgot would
/// silently give other samples and probes.
#[doc(hidden)]
#[macro_export]
macro_rules! forward_knowledge_of_messages {
    ($inner:ident) => {
        fn foreign_messages(&self, port: &str) -> Vec<String> {
            self.$inner.foreign_messages(port)
        }

        fn accepted_messages(&self, port: &str) -> Vec<String> {
            self.$inner.accepted_messages(port)
        }

        fn is_member(&self, port: &str, name: &str, class: &str) -> bool {
            self.$inner.is_member(port, name, class)
        }

        fn members(&self, port: &str, class: &str, is_free: &dyn Fn(&str) -> bool) -> Vec<String> {
            self.$inner.members(port, class, is_free)
        }

        fn sample(
            &self,
            port: &str,
            name: &str,
            at: usize,
            field: Option<&str>,
        ) -> Option<::msc_semantics::value::Value> {
            self.$inner.sample(port, name, at, field)
        }

        fn optional_variants(
            &self,
            port: &str,
            name: &str,
            at: usize,
            field: Option<&str>,
        ) -> Vec<::msc_semantics::value::Value> {
            self.$inner.optional_variants(port, name, at, field)
        }

        fn domain(
            &self,
            port: &str,
            name: &str,
            at: usize,
            field: Option<&str>,
        ) -> Option<::msc_semantics::value::Template> {
            self.$inner.domain(port, name, at, field)
        }

        fn admits(
            &self,
            port: &str,
            name: &str,
            at: usize,
            field: Option<&str>,
            value: &::msc_semantics::value::Value,
        ) -> bool {
            self.$inner.admits(port, name, at, field, value)
        }

        fn enumerated_values(
            &self,
            port: &str,
            name: &str,
            at: usize,
            field: Option<&str>,
        ) -> Vec<::msc_semantics::value::Value> {
            self.$inner.enumerated_values(port, name, at, field)
        }

        fn inner_type(
            &self,
            port: &str,
            name: &str,
            at: usize,
            field: Option<&str>,
            path: &[String],
        ) -> Option<$crate::InnerType> {
            self.$inner.inner_type(port, name, at, field, path)
        }

        fn completed(
            &self,
            message: &$crate::Message,
        ) -> Option<Vec<::msc_semantics::value::Argument<::msc_semantics::value::Value>>> {
            self.$inner.completed(message)
        }

        fn other_fields(&self) -> ::msc_semantics::value::OtherFields {
            self.$inner.other_fields()
        }

        fn takes_quick_answers(&self) -> bool {
            self.$inner.takes_quick_answers()
        }
    };
}
