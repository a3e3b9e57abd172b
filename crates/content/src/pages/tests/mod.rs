mod conditions;
mod filters;
mod sources;
