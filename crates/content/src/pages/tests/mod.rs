mod conditions;
mod examples;
mod filters;
mod sources;
