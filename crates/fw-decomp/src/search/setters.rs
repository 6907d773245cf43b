//! The settings that every search has, written once for each type that runs one.

/// Implements the shared setters on a type whose fields are `settings` and `controls`.
macro_rules! search_setters {
    ($searcher:ty) => {
        impl Default for $searcher {
            fn default() -> Self {
                Self::new()
            }
        }

        impl std::fmt::Debug for $searcher {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let mut shown = f.debug_struct(stringify!($searcher));
                shown.field("settings", &self.settings).finish_non_exhaustive()
            }
        }

        impl $searcher {
            /// Fixes the work of the search. At 1 it is thorough and takes a few seconds. At 0 it
            /// only constructs a first result, on the calling thread. For one seed, more effort
            /// never gives a worse result.
            ///
            /// If neither this nor a [time limit](Self::time_limit) is set, the search stops once
            /// more rounds no longer improve the result, mostly within half a second.
            pub fn effort(mut self, effort: f64) -> Self {
                self.settings.effort = Some(effort);
                self
            }

            /// Searches for this long, or until the result is proven optimal. If an
            /// [effort](Self::effort) is set too, whichever runs out first ends the search. A result
            /// that a limit cuts short depends on the machine.
            pub fn time_limit(mut self, limit: std::time::Duration) -> Self {
                self.settings.time_limit = Some(limit);
                self
            }

            /// Ends the search after this long, if it has not ended by itself. Unlike a
            /// [time limit](Self::time_limit), this never makes it search for longer.
            #[doc(alias = "timeout", alias = "deadline")]
            pub fn stop_after(mut self, limit: std::time::Duration) -> Self {
                self.controls.stop_after = Some(limit);
                self
            }

            /// Sets the seed from which every random choice follows.
            pub fn seed(mut self, seed: u64) -> Self {
                self.settings.seed = seed;
                self
            }

            /// Puts the terms in an order that connects pairs as seldom as can be found, instead of
            /// heaviest first. The length, the makespan and the target stay as they are.
            #[doc(alias = "order")]
            pub fn fewest_connections(mut self, fewest: bool) -> Self {
                self.controls.fewest_connections = fewest;
                self
            }

            /// Sets an observer of progress, which may also end the search.
            pub fn observer(mut self, observer: Box<dyn $crate::search::Observer>) -> Self {
                self.controls.observer = Some(observer).into();
                self
            }

            /// Ends the search soon after this flag is set, as from another thread or a signal
            /// handler. The best result so far is returned.
            pub fn cancel_flag(
                mut self,
                flag: std::sync::Arc<std::sync::atomic::AtomicBool>,
            ) -> Self {
                self.controls.cancel_flag = Some(flag);
                self
            }

            /// Leaves out a heuristic, by its name in the log. This is for the ablation benchmark.
            #[doc(hidden)]
            pub fn without(mut self, heuristic: &str) -> Self {
                self.controls.without.push(heuristic.to_owned());
                self
            }
        }
    };
}

pub(crate) use search_setters;
