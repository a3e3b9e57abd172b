mod conditions;
mod sources;
